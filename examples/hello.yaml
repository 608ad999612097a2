document:
  dsl: 1.0.0
  namespace: examples
  name: hello
  version: 1.0.0

do:
  - greet:
      set:
        greeting: ${ "Hello, \(.name // "world")!" }
