workflow: ./insurance-claim-headless.yaml
x-claim: &claim {customerId: CUST-1001, vehicleId: VEH-1001, incidentDate: '2026-02-11', accidentDescription: A dent., location: At home}
x-services: &services
  loadPolicies: {output: {policies: [{status: active}]}}
  loadVehicle: {output: {value: 20000}}
  checkPolicy: {output: {passed: true}}
  triageClaim: {output: {estimatedLoss: 900, requiresSiuReview: false}}
  checkFastTrack: {output: {passed: true}}
  recordSettlement: {output: {payable: 400}}
cases:
  - {name: approved, input: *claim, mocks: *services, expect: {ran: [recordSettlement, approved]}}
  - {name: no location, input: {<<: *claim, location: ''}, mocks: *services, expect: {ran: [needsCustomerInfo]}}
  - {name: not covered, input: *claim, mocks: {<<: *services, checkPolicy: {output: {passed: false}}}, expect: {ran: [deniedDraft]}}
  - {name: suspicious, input: *claim, mocks: {<<: *services, triageClaim: {output: {requiresSiuReview: true}}}, expect: {ran: [referredToSiu]}}
  - {name: large, input: *claim, mocks: {<<: *services, checkFastTrack: {output: {passed: false}}}, expect: {ran: [needsAdjusterReview]}}
  - {name: a service is down, input: *claim, mocks: {loadPolicies: {error: {status: 503}}}, expect: {ran: [loadPolicies, loadPolicies, loadPolicies, couldNotAssess]}}
