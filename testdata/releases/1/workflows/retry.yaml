document: {dsl: 1.0.3, namespace: kept, name: retry, version: 1.0.0}
do:
  - call:
      call: http
      with: {method: get, endpoint: "https://service.example/flaky"}
      retry: {delay: PT30S, limit: {attempt: {count: 1}}}
