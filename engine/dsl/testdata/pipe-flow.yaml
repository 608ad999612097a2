document: {dsl: 1.0.3, namespace: test, name: case, version: 1.0.0}
do:
  - data:
      set: {export: {as: {looksBare: .output}}}
      export:
        as: {notOutput: .outputs}

# Expected:
# compiles, in pipe flow
