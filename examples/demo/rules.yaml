# The decisions that must come out the same every time.
name: demo
ruleBodies:
  mayReceiveOffers:
    ruleId: mayReceiveOffers
    ruleName: The account is active, and the customer has agreed to offers
    ruleType: validation
    common: N
    conditions:
      - {operand: profile.accountStatus, operator: ==, expected: active}
      - {operand: preferences.consent, operator: ==, expected: true}
  policyInForce:
    ruleId: policyInForce
    ruleName: An active policy covered the vehicle on the day
    ruleType: validation
    common: N
    conditionLanguage: cel
    expression: >-
      policy.status == "active" && policy.vehicleId == claim.vehicleId &&
      policy.from <= claim.incidentDate && claim.incidentDate < policy.until
  settlesWithoutReview:
    ruleId: settlesWithoutReview
    ruleName: The loss is small, nobody was hurt, and nothing is in doubt
    ruleType: validation
    common: N
    conditions:
      - {operand: triage.estimatedLoss, operator: <=, expected: 5000}
      - {operand: triage.requiresAdjusterReview, operator: ==, expected: false}
      - {operand: coverage.liability, operator: "!=", expected: unclear}
