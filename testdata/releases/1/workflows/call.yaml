document: {dsl: 1.0.3, namespace: kept, name: call, version: 1.0.0}
do:
  - call: {call: http, with: {method: post, endpoint: "https://service.example/key"}}
