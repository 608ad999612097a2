# The agents answer with their mockOutput, unless a case mocks them.
workflow: ./insurance-claim.yaml
x-claim: &claim {customerId: CUST-1001, vehicleId: VEH-1001, incidentDate: '2026-02-11', accidentDescription: A dent., location: At home}
x-services: &services
  loadCustomer: {output: {name: Ada}}
  loadPolicies: {output: {policies: [{status: active}]}}
  loadVehicle: {output: {value: 20000}}
  loadPriorClaims: {output: {count: 0}}
  checkPolicy: {output: {passed: true}}
  triageClaim: {output: {estimatedLoss: 900, requiresSiuReview: false}}
  checkFastTrack: {output: {passed: true}}
  recordSettlement: {output: {payable: 400}}
x-down: &down {error: {status: 503}}
cases:
  - name: a small claim settles without review
    input: *claim
    mocks: *services
    answers: {claimantResponse: ACCEPT}
    expect:
      notRan: [askClaimant, adjusterReview]
      output:
        status: CLAIM_APPROVED
        claimId: CLM-VEH-1001-2026-02-11
        settlement: {payable: 400}
        letter: {message: Your repair is approved., documents: [repair estimate, photos of the damage]}
        failure: null

  - name: a claimant who says nothing for a week is still needed
    input: {<<: *claim, location: ''}
    mocks: *services
    expect: {ran: [askClaimant, needsCustomerInfo], notRan: [checkPolicy]}

  - name: an adjuster denies a claim that is not covered
    input: *claim
    mocks: {<<: *services, checkPolicy: {output: {passed: false}}}
    answers: {adjusterReview: {value: DENY, by: adjuster-1, roles: [claims-adjuster]}}
    expect: {ran: [adjusterReview, deniedDraft], notRan: [triageClaim]}

  - name: a suspicious claim is held when no investigator answers
    input: *claim
    mocks: {<<: *services, triageClaim: {output: {estimatedLoss: 40000, requiresSiuReview: true}}}
    expect: {ran: [investigate, referredToSiu]}

  - name: people stand in for triage and the letter, and the claimant disputes
    input: *claim
    mocks: {<<: *services, triageClaim: *down, draftLetter: *down}
    answers:
      manualTriage: {estimatedLoss: 700, requiresAdjusterReview: false, requiresSiuReview: false}
      writeLetter: We will pay for the repair.
      claimantResponse: DISPUTE
    expect:
      ran: [manualTriage, writeLetter, needsAdjusterReview]
      called: {recordSettlement: {body: {triage: {estimatedLoss: 700}}}}

  - name: a customer with no profile is verified, and the loss is estimated by hand
    input: *claim
    mocks: {<<: *services, loadCustomer: {error: {status: 404}}}
    answers: {verifyCustomer: true, adjusterReview: APPROVE, estimateLoss: 1200, claimantResponse: MORE_DOCUMENTS}
    expect: {ran: [verifyCustomer, adjusterReview, estimateLoss, needsCustomerInfo]}
