document: {dsl: 1.0.3, namespace: kept, name: capped, version: 1.0.0, metadata: {lightWorkflow: {concurrency: {limit: 1}}}}
do:
  - approve: {ask: {prompt: Well?, assignment: {role: clerk}, timeout: {after: P36500D}}, output: {as: .value}}
