document: {dsl: 1.0.3, namespace: kept, name: timer, version: 1.0.0}
do:
  - nap: {wait: PT30S}
  - wake: {set: {woke: true}}
