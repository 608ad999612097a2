document: {dsl: 1.0.3, namespace: kept, name: faulted, version: 1.0.0}
do:
  - call: {call: http, with: {method: get, endpoint: "https://service.example/flaky"}}
