document: {dsl: 1.0.3, namespace: test, name: case, version: 1.0.0}
do:
  - a: {ask: {}}
  - b: {ask: {prompt: p, mode: choise}}
  - c: {ask: {prompt: p, mode: choice}}
  - d: {ask: {prompt: p, options: [x], optionsFrom: .list}}
  - e: {ask: {prompt: p, mode: file, options: [x]}}
  - f: {ask: {prompt: p, options: [x, {label: X, value: x}]}}
  - g: {ask: {prompt: p, options: [{lable: x}]}}
  - h: {ask: {prompt: p, assignment: {role: a, roleId: b, due: soon, priority: 1.5, user: "", exlude: [x]}}}
  - i: {ask: {prompt: p, onTimeout: skip}}
  - j: {ask: {prompt: p, timeout: {after: PT1S}, onTimeout: default}}
  - k: {ask: {prompt: p, timeout: {after: PT1S}, onTimeout: escalate}}
  - l: {ask: {prompt: p, timeout: {after: PT1S}, onTimeout: {action: skip, default: 1}}}
  - m: {ask: {prompt: p, timeout: {after: PT1S}, onTimeout: ignore}}
  - n: {ask: {prompt: p, validate: {pattern: "("}}}
  - o: {ask: {prompt: p, schema: {type: thing}}}
  - p: {ask: text}

# Expected:
# 3:9: ask.prompt is required
# 4:32: ask.mode must be "text", "choice", "multi-choice", "confirm", "approval", "object", "form" or "file"; did you mean "choice"?
# 5:32: an ask in the mode choice needs options or optionsFrom
# 6:40: an ask has options or optionsFrom, and not both
# 7:32: an ask in the mode file has no options
# 8:26: options[1] has the same value as options[0]
# 9:37: options[0].lable is not a known field; did you mean "label"?
# 10:48: this assignment names its role twice; keep one
# 10:64: assignment.due must be a duration such as P2D, or a time such as 2030-01-31T17:00:00Z
# 10:80: assignment.priority must be a whole number from -1000000 to 1000000
# 10:91: assignment.user must be a name of 1 to 256 bytes, without control characters
# 10:95: assignment.exlude is not a known field; did you mean "exclude"?
# 11:26: onTimeout needs a timeout inside the ask; the task's own timeout always raises an error
# 12:50: there is no default to use; write onTimeout: {action: default, default: VALUE}
# 13:50: there is nobody to escalate to; write onTimeout: {action: escalate, role: ROLE}
# 14:76: only the action default takes a default
# 15:61: ask.onTimeout must be "fail", "default", "skip" or "escalate"
# 16:26: not a valid JSON Schema: schema.pattern must be a valid regex: error parsing regexp: missing closing ): `(`
# 17:26: not a valid JSON Schema: schema.type must be "array", "boolean", "integer", "null", "number", "object" or "string"
# 18:14: p.ask must be an object, not a string
