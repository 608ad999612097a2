document: {dsl: 1.0.3, namespace: test, name: case, version: 1.0.0}
timeout: PT5M
use:
  timeouts: {short: {after: 5s}}
  retries: {unused: {delay: P101Y, backoff: {}}}
do:
  - a: {wait: 30}
  - b: {wait: {seconds: -1}}
  - c: {wait: {second: 1}}
  - d: {wait: PT, timeout: shrot}
  - e: {wait: {days: 40000}, retry: missing}
  - f: {wait: {hours: two}, retry: {jitter: {from: PT2S, to: PT1S}, backoff: {linear: {}, constant: {}}}}

# Expected:
# 2:10: text here names an entry of use.timeouts; write `timeout: {after: PT5M}`
# 4:29: short.after must be an ISO 8601 duration such as PT30S, or an expression
# 5:29: a duration can be at most 100 years
# 5:36: unused.backoff needs "constant", "linear" or "exponential"
# 7:15: a.wait must be an object or a string, not a number
# 8:25: wait.seconds must be at least 0
# 9:16: wait.second is not a known field; did you mean "seconds"?
# 10:15: d.wait must be an ISO 8601 duration such as PT30S, or an expression
# 10:28: "shrot" is not in use.timeouts; did you mean "short"?
# 11:15: a duration can be at most 100 years
# 11:37: "missing" is not in use.retries
# 12:23: wait.hours must be a number or an expression
# 12:37: jitter.from is longer than jitter.to
# 12:69: retry.backoff cannot have both "constant" and "linear"
