# Who may call the tools of tools.yaml. A partner may only search offers, and sees less of them.
name: demo-tools
ruleBodies:
  demoStaff:
    ruleId: demoStaff
    ruleName: The caller has one of the endpoint's roles
    ruleType: req-acc
    common: N
    actions: [{actionRef: RoleBasedAccessControlAction}]
  demoOffersShown:
    ruleId: demoOffersShown
    ruleName: The caller sees the offers and the fields of their role
    ruleType: res-fil
    common: N
    actions: [{actionRef: ResponseRowFilterAction}, {actionRef: ResponseColumnFilterAction}]
endpointRules:
  /customers@get: &staff
    req-acc: [demoStaff]
    permission: {roles: [admin, customer-service]}
  /offer-decisions@post: *staff
  /claim-triage@post: *staff
  /settlement-recommendations@post: *staff
  /offers@get:
    req-acc: [demoStaff]
    res-fil: [demoOffersShown]
    permission:
      roles: [admin, customer-service, partner]
      row:
        role: {admin: [], customer-service: [], partner: [{colName: category, operator: "=", colValue: travel}]}
      col:
        role: {admin: "*", customer-service: "*", partner: [offerId, title]}
