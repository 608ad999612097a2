document:
  dsl: 1.0.3
  namespace: test
  name: everything
  version: 1.2.3-rc.1
  metadata: {owner: anyone, lightWorkflow: {startRoles: [clerk]}}
x-note: free
input: {schema: {resource: {endpoint: order.yaml}}}
output: {as: .id, schema: {resource: {endpoint: {uri: "https://example.com/s"}}}}
outputSchemas: {verdict: true}
timeout: long
use:
  secrets: [key]
  authentications: {main: {bearer: {use: key}, x-note: free}}
  errors: {lost: {type: "urn:lost", status: 409, detail: "${ $line }", instance: /ignored}}
  timeouts: {long: {after: PT1H}}
  retries: {never: {backoff: {exponential: {}}, limit: {attempt: {count: 0}}, jitter: {from: PT0S, to: {seconds: 1}}}}
  mcpSessions: {tools: {server: {endpoint: {uri: "https://example.com/{id}", authentication: {use: main}}}}}
  extensions:
    - trace: {extend: composite, when: $task.name, after: [note: {do: []}]}
  functions:
    fetch:
      call: http
      with: {method: get, endpoint: "${ .url }", headers: {key: "${ $secrets.key }"}}
      retry: {when: $error.status == 500}
do:
  - inspect:
      call: probe
      with:
        session: tools
        document: {endpoint: "file://api/main"}
        login: {use: main}
        script: ${ not evaluated
        count: ${ .n }
        otherwise: {then: choose}
      idempotencyKey: ${ .id }
      explain: {purpose: Shows every field., requires: [a key]}
  - a/b~c:
      for: {each: line, in: .lines, concurrency: 4}
      while: $index < 10
      do:
        - attempt:
            try: [fetch: {call: fetch, with: {url: "${ $line }"}}]
            catch:
              errors: {with: {status: 503}}
              as: failure
              exceptWhen: $failure.detail
              retry: never
              do: [fail: {raise: {error: lost}}]
              then: exit
  - choose:
      switch:
        - again: {when: .again, then: inspect}
        - otherwise: {then: continue}
  - race:
      if: .ready
      fork:
        compete: true
        branches:
          - slow: {wait: {minutes: "${ .n }", x-note: free}}
          - quick: {do: [done: {set: {id: done}, export: {as: $context}, then: end}]}

# Expected:
# compiles, in pipe flow
