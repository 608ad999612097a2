name: accounts
ruleBodies:
  byRole:
    ruleId: byRole
    ruleName: The caller has a permitted role
    ruleType: req-acc
    common: Y
    conditions:
      - {operatorCode: isNotNull, propertyPath: auditInfo.subject_claims.ClaimsMap.role}
    actions:
      - actionClassName: com.networknt.rule.RoleBasedAccessControlAction
  small:
    ruleId: small
    ruleName: The amount is small
    ruleType: req-acc
    common: N
    conditionLanguage: cel
    expression: toolArguments.amount < limit
  anyone: {ruleId: anyone, ruleName: Anyone, ruleType: req-acc, common: Y}
  stamp:
    ruleId: stamp
    ruleName: Mark a call from a branch
    ruleType: req-tra
    common: Y
    conditions:
      - {operand: headers.x-channel, operator: ==, expected: branch}
    actions:
      - {actionRef: SetValuesAction, actionValues: {toolArguments.source: branch}}
  filter:
    ruleId: filter
    ruleName: Show the caller's rows and columns
    ruleType: res-fil
    common: Y
    actions:
      - actionRef: ResponseRowFilterAction
      - actionRef: ResponseColumnFilterAction
endpointRules:
  /accounts@get:
    req-acc: [byRole]
    req-tra: [stamp]
    res-fil: [filter]
    permission:
      roles: teller auditor customer intern
      row:
        role:
          teller: [{colName: status, operator: "=", colValue: OPEN}, {colName: balance, operator: "<", colValue: "1000"}]
          customer: [{colName: owner, operator: "=", colValue: "@uid"}]
          auditor: []
      col:
        role: {teller: '["id","status"]', customer: [id, balance], auditor: "*"}
  /accounts/{id}/close@post: {access-control: [byRole], permission: {roles: [manager]}}
  /accounts/test/close@post: {access-control: [anyone]}
  /public@get: {req-acc: [anyone]}
  /public/{file}/raw@get: {res-fil: [filter]}
  transfer: {req-acc: [small, byRole], permission: {limit: 100, roles: manager}}
