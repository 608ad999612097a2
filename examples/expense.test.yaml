workflow: ./expense.yaml
cases:
  - name: a manager approves
    answers:
      details: &taxi {amount: 40, purpose: Taxi}
      approve: {value: APPROVED, by: manager-1, roles: [manager], after: P1D}
    expect:
      output: {amount: 40, purpose: Taxi, decision: APPROVED, decidedBy: manager-1}

  - name: after five days it is for finance to decide
    answers:
      details: *taxi
      approve: {value: REJECTED, by: controller-1, roles: [finance], after: P6D}
    expect:
      output: {amount: 40, purpose: Taxi, decision: REJECTED, decidedBy: controller-1}
