document: {dsl: 1.0.3, namespace: kept, name: backlog, version: 1.0.0}
do:
  - work: {set: {worked: true}}
