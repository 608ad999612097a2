document: {dsl: 1.0.3, namespace: test, name: case, version: 1.0.0}
do:
  - sound:
      assert:
        value: ${ .order }
        schema: {type: object, properties: {note: {const: "${ not evaluated"}}}
        x-why: a note
        json:
          id: {gt: "${ .least }", schema: {resource: {endpoint: order.yaml}}}
          $.lines[?@.n > 1]: {hasLength: {gte: "${ .lines }", x-why: a note}}
          x-request-id: {exists: true}
  - none: {assert: {value: 1}}
  - misspelt: {assert: {equal: 1}}
  - pattern: {assert: {matches: "(a"}}
  - schema: {assert: {schema: {type: strin}}}
  - operands: {assert: {gt: five, exists: maybe, hasLength: -1}}
  - expression: {assert: {lt: "${ .a + }"}}
  - paths:
      assert:
        json:
          $.a[: {gt: 0}
          b: {}
          c: ${ .checks }
          d: {json: {}}
  - empty: {assert: {json: {}}}
  - rule: {assert: {rule: {ruleId: r}}}
  - nameless: {assert: {rule: {input: {}}}}

# Expected:
# 12:12: there is no check here, so nothing could fail: add one of contains, equals, exists, gt, gte, hasLength, lt, lte, matches, notEquals, rule, schema
# 13:25: assert.equal is not a known field; did you mean "equals"?
# 14:33: matches: the pattern is not a regular expression in RE2 syntax: missing closing ): `(a`
# 15:23: not a valid JSON Schema: schema.type must be "array", "boolean", "integer", "null", "number", "object" or "string"
# 16:29: assert.gt must be a number or an expression
# 16:43: exists: it must be true or false, but its type is string
# 16:61: hasLength: a length is a whole number from 0 up; a range of them reads like {gte: 1, lte: 5}
# 17:40: unexpected EOF (read as jq)
# 21:11: "$.a[" is not a JSONPath: unexpected eof at position 5
# 22:11: there is no check here, so nothing could fail: add one of contains, equals, exists, gt, gte, hasLength, lt, lte, matches, notEquals, rule, schema
# 23:14: json.c must be an object, not a string
# 24:15: d.json is not a known field
# 25:28: json must map at least one path to its checks, such as `items[0].price: {gt: 0}`
# 26:12: an assert with a rule is not supported by this engine
# 27:25: rule.ruleId is required
