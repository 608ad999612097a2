document: {dsl: 1.0.3, namespace: kept, name: suspended, version: 1.0.0}
do:
  - approve: {ask: {prompt: Well?, assignment: {role: clerk}, timeout: {after: P36500D}}, output: {as: .value}}
