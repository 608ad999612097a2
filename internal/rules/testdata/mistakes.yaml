x-base: &base {ruleName: n, ruleType: t, common: Y}
ruleBodies:
  renamed: {ruleId: other, ruleName: n, ruleType: t, common: maybe}
  bare: {ruleId: bare, limits: {memory: 1}}
  native:
    <<: *base
    ruleId: native
    expression: "true"
    conditions:
      - {operand: a, operator: equal, expected: 1}
      - {operand: a, propertyPath: a, operator: exists}
      - {operator: exists}
      - {operand: "a[", operator: exists}
      - {operand: "$.a[*]", operator: exists}
      - {operand: a, operator: exists, expected: false}
      - {operand: a, operator: ">"}
      - {operand: a, operator: matches, expected: "("}
      - {operand: a, operator: before, expected: soon}
      - {operand: a, operator: inList, expected: 1, joinCode: XOR}
      - {operator: cel, expected: "true"}
    actions:
      - actionRef: com.example.Unknown
      - {actionRef: SetValuesAction}
      - {actionRef: ResponseRowFilterAction, actionValues: {rows: {}}}
  mixed: {<<: *base, ruleId: mixed, conditionLanguage: cel, conditions: []}
  syntax:
    <<: *base
    ruleId: syntax
    conditionLanguage: cel
    expression: >
      a == 1
      && b ==
      || c
  types: {<<: *base, ruleId: types, conditionLanguage: cel, expression: 'a && size(1) > 0'}
  number: {<<: *base, ruleId: number, conditionLanguage: cel, expression: '1 + 2'}
  unknown: {<<: *base, ruleId: unknown, conditionLanguage: cel, expression: 'readFile(a)'}
  arity: {<<: *base, ruleId: arity, conditionLanguage: cel, expression: 'in_list(a)'}
  regex: {<<: *base, ruleId: regex, conditionLanguage: cel, expression: 'a.matches("x")'}
  root: {<<: *base, ruleId: root, conditionLanguage: cel, expression: 'context.a'}
  nested: {<<: *base, ruleId: nested, conditionLanguage: cel, expression: 'a.all(x, b.all(y, x == y))'}
  math: {<<: *base, ruleId: math, conditionLanguage: cel, conditionSecurityProfile: standard, expression: 'math.abs(a) > 1'}
  strong: {<<: *base, ruleId: strong, conditionLanguage: cel, conditionSecurityProfile: internal-admin, expression: a}
endpointRules:
  /a/{id}@get:
    req-ac: [native]
    req-acc: [nowhere]
    res-fil: [math]
    x-audit: [absent]
    permission:
      auditInfo: {}
      row: {role: {teller: [{colName: a, operator: like, colValue: b}]}}
      col: {team: {a: [id]}}
  /a/{key}@GET: {}

# Expected:
# 3:21: ruleId is "other", but the rule's key is "renamed": make them the same
# 3:62: renamed.common must be "Y" or "N"
# 4:3: bare.common is required
# 4:3: bare.ruleName is required
# 4:3: bare.ruleType is required
# 4:24: bare.limits is not a known field
# 8:5: a rule with an expression needs `conditionLanguage: cel`
# 10:32: conditions[0].operator must be "==", "eq", "equals", "!=", "ne", "notEquals", ">", "greaterThan", ">=", "greaterThanOrEqual", "<", "lessThan", "<=", "lessThanOrEqual", "contains" or one of 27 more; did you mean "equals"?
# 11:22: propertyPath is another name for operand: keep one of them
# 12:9: conditions[2] needs the field "operand"
# 13:19: "$.a[" is not a JSONPath: unexpected eof at position 5
# 14:19: "$.a[*]" can select several values, and this path must name one
# 15:40: exists compares with nothing: remove `expected`, and use the opposite operator if that is meant
# 16:32: > needs the field "expected"
# 17:51: matches: the pattern is not a regular expression in RE2 syntax: missing closing ): `(`
# 18:50: before: expected must be a date such as 2030-01-31, or an RFC 3339 time such as 2030-01-31T09:00:00Z
# 19:50: inList: expected must be an array, or a string of items between commas, but its type is number
# 19:63: conditions[9].joinCode must be "AND" or "OR"; did you mean "OR"?
# 20:20: the operator cel must be its rule's only condition, with the expression in `expected`; or use `conditionLanguage: cel`
# 22:20: there is no action "com.example.Unknown": use one of ResponseColumnFilterAction, ResponseRowFilterAction, RoleBasedAccessControlAction, SetValuesAction
# 23:9: SetValuesAction: actionValues must map at least one path to its value
# 24:60: ResponseRowFilterAction: "rows" is not one of its actionValues: use row or path
# 25:3: the rule mixed is written in CEL, and needs the field "expression"
# 25:61: a CEL rule has an expression and no conditions: use one language in a rule
# 33:7: rule syntax: CEL: unexpected '||'
# 34:83: rule types: CEL: found no matching overload for 'size' applied to '(int)'
# 35:76: rule number: CEL: the expression must give true or false, but its type is int
# 36:86: rule unknown: CEL: there is no function named readFile
# 37:81: rule arity: CEL: in_list is called as in_list(a, b)
# 38:83: rule regex: CEL: the strict profile does not have the function matches: do without it, or ask for a stronger profile
# 39:72: rule root: CEL: the strict profile has no `context`: name its keys directly, or ask for a stronger profile
# 40:81: rule nested: CEL: macros such as exists are nested 2 deep here, and the strict profile allows 1
# 41:116: rule math: CEL: the standard profile does not have the function math.abs: do without it, or ask for a stronger profile
# 42:89: this server allows no profile above standard; its operator can raise that with --max-rule-profile
# 45:5: ["/a/{id}@get"].req-ac is not a known field; did you mean "req-acc"?
# 46:15: there is no rule "nowhere" in this file's ruleBodies
# 47:15: the rule math asks for the standard profile, and res-fil allows only strict, since a response can be large
# 48:15: there is no rule "absent" in this file's ruleBodies
# 50:7: auditInfo comes from the call, and a permission cannot replace it: choose another name
# 51:20: row.role.teller: "like" is not an operator: use =, !=, <, <=, >, >=, in, not in, or one of a condition's
# 52:13: col.team: use role, group, position, attribute or user, each at most once
# 53:3: /a/{id}@get and /a/{key}@GET are the same endpoint: keep one of them
