workflow: ./hello.yaml
cases:
  - name: with a name
    input: {name: Ada}
    expect: {output: {greeting: "Hello, Ada!"}}
  - name: without one
    expect: {output: {greeting: "Hello, world!"}}
