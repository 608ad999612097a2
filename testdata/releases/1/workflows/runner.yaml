document: {dsl: 1.0.3, namespace: kept, name: runner, version: 1.0.0}
do:
  - say: {run: {shell: {command: echo done}}}
