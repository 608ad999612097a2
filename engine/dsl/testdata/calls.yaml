document: {dsl: 1.0.3, namespace: test, name: case, version: 1.0.0}
use:
  authentications:
    main: {basic: {username: me}}
    alias: {use: main}
    secret: {bearer: {use: undeclared}}
    mixed: {bearer: {use: undeclared, token: t}}
  functions:
    ping: {call: pong}
    pong: {do: [again: {call: ping}]}
do:
  - a: {call: htpp}
  - b: {call: http}
  - c: {call: http, with: {method: get, endpont: "https://example.com", output: body}}
  - d: {call: http, with: {method: get, endpoint: {uri: "https://example.com", authentication: {use: mian}}}}
  - e: {call: probe, with: {login: {baerer: {token: t}}, patience: soon, count: many}}
  - f: {call: probe, with: {session: none}}
  - g: {call: probe, with: {document: {endpoint: lacking}}}
  - h: {call: probe, with: {document: {endpoint: "specs/{name}.yaml"}}}
  - i: {call: probe, with: {document: {endpoint: "https://example.com/{name}"}}}
  - j: {raise: {error: none}}

# Expected:
# 4:12: basic.password is required
# 5:13: a named policy cannot be another's name; give it a scheme, such as basic or bearer
# 6:28: the secret "undeclared" is not in use.secrets
# 7:27: the secret "undeclared" is not in use.secrets
# 7:39: bearer.token is not allowed here
# 10:31: the function "ping" would call itself; repeat with `for` or `then` instead
# 12:15: the call "htpp" is not supported: it is neither a task type nor in use.functions; did you mean "http"?
# 13:5: with.endpoint is required
# 13:5: with.method is required
# 14:21: with.endpoint is required
# 14:41: with.endpont is not a known field; did you mean "endpoint"?
# 14:81: with.output must be "content", "raw" or "response"
# 15:102: "mian" is not in use.authentications; did you mean "main"?
# 16:29: with.login needs "use", "basic", "bearer", "digest", "oauth2", "oidc", "apiKey" or "integration"
# 16:37: login.baerer is not a known field; did you mean "bearer"?
# 16:68: with.patience must be an ISO 8601 duration such as PT30S, or an expression
# 16:81: with.count must be an integer, not a string
# 17:38: no such session
# 18:50: cannot read "gone": file does not exist
# 19:50: a file is read when the workflow is published, so its name cannot hold a value
# 21:24: "none" is not in use.errors
