document: {dsl: 1.0.3, namespace: kept, name: sealed, version: 1.0.0}
use: {secrets: [apiKey]}
do:
  - password:
      ask: {prompt: Password?, assignment: {role: clerk}, sensitive: true}
      export: {as: {password: '${ .value }'}}
  - approve: {ask: {prompt: Well?, assignment: {role: clerk}, timeout: {after: P36500D}}}
  - use:
      call: http
      with: {method: post, endpoint: "https://service.example/length", body: {text: '${ $secrets.apiKey + $context.password }'}}
