workflow: ./insurance-claim-mcp.yaml
cases:
  - name: a small claim settles without review, after a 503
    input: &claim {customerId: CUST-1001, vehicleId: VEH-1001, incidentDate: '2026-02-11', accidentDescription: A dent., location: At home}
    mocks:
      loadCustomer: {output: {structuredContent: {name: Ada}}}
      loadPolicies: [{error: {status: 503}}, {output: {structuredContent: {policies: [{status: active}]}}}]
      loadVehicle: {output: {structuredContent: {value: 20000}}}
      loadPriorClaims: {output: {structuredContent: {count: 0}}}
      readNotice: {output: {summary: A dent., missing: []}}
      checkPolicy: {output: {passed: true}}
      assessLiability: {output: {liability: other-party, explanation: It is covered.}}
      triageClaim: {output: {structuredContent: {estimatedLoss: 900, requiresSiuReview: false}}}
      checkFastTrack: {output: {passed: true}}
      draftLetter: {output: {message: Approved., documents: []}}
      recordSettlement: {output: {structuredContent: {payable: 400}}}
    answers: {claimantResponse: ACCEPT}
    expect:
      called:
        recordSettlement: {tool: recommendSettlement, arguments: {triage: {estimatedLoss: 900}}}
      output:
        status: CLAIM_APPROVED
        claimId: CLM-VEH-1001-2026-02-11
        settlement: {payable: 400}
        letter: {message: Approved., documents: []}
        failure: null

  - name: a caller whom the rules deny is passed to customer service
    input: *claim
    mocks:
      loadCustomer: {error: {status: 403}}
    answers: {verifyCustomer: false}
    expect: {ran: [verifyCustomer, needsCustomerInfo], notRan: [loadPolicies]}
