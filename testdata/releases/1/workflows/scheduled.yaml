document: {dsl: 1.0.3, namespace: kept, name: scheduled, version: 1.0.0}
schedule: {every: P36500D}
do:
  - work: {set: {worked: true}}
