# insurance-claim.yaml, with each HTTP call made through a tool of tools.yaml.
document:
  dsl: 1.0.3
  namespace: demo
  name: insurance-claim-mcp
  version: 1.0.0
  title: Insurance claim, through tools
  summary: Takes a motor claim from first notice to settlement. Agents advise, rules and people decide.
  metadata:
    lightWorkflow: {tool: true}
# Each ask is also offered to admins, so that one person can play every part under `make dev`.
evaluate:
  language: cel
input:
  schema:
    document:
      type: object
      required: [customerId, vehicleId, incidentDate, accidentDescription]
      properties:
        customerId: {type: string, examples: [CUST-1001]}
        vehicleId: {type: string, examples: [VEH-1001]}
        incidentDate: {type: string, format: date, examples: ['2026-02-11']}
        accidentDescription: {type: string, maxLength: 4000, examples: [A van reversed into my parked car.]}
        location: {type: string, default: ''}
        injuryReported: {type: boolean, default: false}
        vehicleDrivable: {type: boolean, default: true}
outputSchemas:
  intake:
    type: object
    required: [summary, missing]
    properties:
      summary: {type: string}
      missing: {type: array, items: {type: string, enum: [location, accidentDescription]}}
  coverage:
    type: object
    required: [liability, explanation]
    properties:
      liability: {type: string, enum: [claimant, other-party, unclear]}
      explanation: {type: string}
  letter:
    type: object
    required: [message, documents]
    properties:
      message: {type: string, maxLength: 2000}
      documents: {type: array, items: {type: string}}
use:
  mcpSessions:
    own:
      server: {endpoint: "http://light-workflow.internal/mcp"}
  retries:
    transient:
      delay: {milliseconds: 100}
      backoff: {exponential: {}}
      limit: {attempt: {count: 2}}
do:
  - openClaim:
      set:
        claimId: CLM-${ vehicleId }-${ incidentDate }
        customerId: ${ customerId }
        vehicleId: ${ vehicleId }
        incidentDate: ${ incidentDate }
        accidentDescription: ${ accidentDescription }
        location: ${ location }
        injuryReported: ${ injuryReported }
        vehicleDrivable: ${ vehicleDrivable }
      export: {as: {claim: .output}}

  # Whatever fails, the context keeps what was learned, and `failure` says what went wrong.
  - findCustomer:
      try:
        - loadCustomer:
            call: mcp
            with: {session: own, tool: getCustomerProfile, arguments: {customerId: '${ customerId }'}}
            retry: transient
            export: {as: {customer: .output.structuredContent}}
      catch:
        do:
          - noteNoCustomer: {set: {failure: '${ $error }'}, export: {as: {failure: .output.failure}}}
        then: verifyCustomer
  - findCover:
      try:
        - loadPolicies:
            call: mcp
            with: {session: own, tool: getCustomerPolicies, arguments: {customerId: '${ customerId }'}}
            retry: transient
            export: {as: {policy: '.output.structuredContent.policies[0]'}}
        - loadVehicle:
            call: mcp
            with: {session: own, tool: getCoveredVehicle, arguments: {customerId: '${ customerId }', vehicleId: '${ vehicleId }'}}
            retry: transient
            export: {as: {vehicle: .output.structuredContent}}
        - loadPriorClaims:
            call: mcp
            with: {session: own, tool: listPriorClaims, arguments: {customerId: '${ customerId }'}}
            retry: transient
            export: {as: {priorClaims: .output.structuredContent}}
      catch:
        do:
          - noteNoCover: {set: {failure: '${ $error }'}, export: {as: {failure: .output.failure}}}
        then: adjusterReview

  - takeIn:
      try:
        - readNotice:
            call: agent
            with:
              agent: intake
              input: {claim: '${ claim }', vehicle: '${ vehicle }'}
              outputSchemaRef: intake
              onInvalidOutput: {retry: 1}
              mockOutput:
                summary: ${ accidentDescription }
                missing: '${ location == "" ? ["location"] : [] }'
            export: {as: {intake: .output}}
      catch:
        do:
          - noteNoIntake: {set: {failure: '${ $error }'}, export: {as: {failure: .output.failure}}}
        then: adjusterReview
  - askClaimant:
      if: size(intake.missing) > 0
      explain: {purpose: A claim cannot be assessed until we know where and how the accident happened.}
      ask:
        prompt: Tell us more about the accident on ${ incidentDate }.
        mode: form
        schema:
          type: object
          required: [location]
          properties:
            location: {type: string, title: 'Where did it happen?', minLength: 1}
            details: {type: string, title: 'Is there anything else that we should know?'}
            policeReportFiled: {type: boolean, title: A police report was filed}
        assignment: {role: claimant, candidateRoles: [admin], categoryCode: claim-information}
        timeout: {after: P7D}
        onTimeout: skip
      export: {as: {addendum: .output.value, unanswered: .output.timedOut}}
  - checkAnswered:
      switch:
        - silence: {when: unanswered, then: needsCustomerInfo}

  - checkPolicy:
      call: rule
      with: {ruleId: policyInForce}
      export: {as: {inForce: .output.passed}}
  - assess:
      try:
        - assessLiability:
            call: agent
            with:
              agent: coverage
              input: {claim: '${ claim }', addendum: '${ addendum }', policy: '${ policy }', inForce: '${ inForce }'}
              outputSchemaRef: coverage
              onInvalidOutput: {retry: 1}
              mockOutput:
                liability: other-party
                explanation: '${ inForce ? "The policy covers this collision." : "The policy was not in force on the day." }'
            export: {as: {coverage: .output}}
      catch:
        do:
          - noteNoAssessment: {set: {failure: '${ $error }'}, export: {as: {failure: .output.failure}}}
        then: adjusterReview
  - checkCover:
      switch:
        - notCovered: {when: '!inForce', then: adjusterReview}

  - triage:
      try:
        - triageClaim:
            call: mcp
            with: {session: own, tool: triageClaim, arguments: {claim: '${ claim }'}}
            retry: transient
            export: {as: {triage: .output.structuredContent}}
      catch:
        do:
          - noteNoTriage: {set: {failure: '${ $error }'}, export: {as: {failure: .output.failure}}}
          - manualTriage:
              ask:
                prompt: The triage service is unavailable. Assess claim ${ claim.claimId } by hand.
                mode: form
                schema:
                  type: object
                  required: [estimatedLoss, requiresAdjusterReview, requiresSiuReview]
                  properties:
                    estimatedLoss: {type: number, title: Estimated loss, minimum: 0}
                    requiresAdjusterReview: {type: boolean, title: An adjuster should review it}
                    requiresSiuReview: {type: boolean, title: It should be investigated}
                assignment: {role: claims-adjuster, candidateRoles: [admin], categoryCode: claim-triage}
                timeout: {after: P2D}
                onTimeout: {action: escalate, role: claims-manager}
              export: {as: {triage: .output.value}}
  - checkFastTrack:
      call: rule
      with: {ruleId: settlesWithoutReview}
      export: {as: {fastTrack: .output.passed}}
  - chooseReview:
      switch:
        - suspicious: {when: triage.requiresSiuReview, then: investigate}
        - simple: {when: fastTrack, then: prepareLetter}
        - otherwise: {then: adjusterReview}

  - verifyCustomer:
      ask:
        prompt: No profile could be loaded for ${ customerId }. Can you confirm that this is our customer?
        mode: confirm
        assignment: {role: customer-service, candidateRoles: [admin], categoryCode: customer-verification}
        timeout: {after: P2D}
        onTimeout: {action: default, default: false}
      export: {as: {verified: .output.value}}
  - afterVerification:
      switch:
        - ours: {when: verified, then: adjusterReview}
        - otherwise: {then: needsCustomerInfo}

  - adjusterReview:
      explain: {purpose: 'A person decides any claim that is large, not covered, or could not be assessed.'}
      ask:
        prompt: Decide claim ${ claim.claimId }.
        mode: approval
        options:
          - {label: Approve, value: APPROVE, description: Go on to a settlement.}
          - {label: Deny, value: DENY, description: Draft a denial.}
          - {label: Ask for more, value: MORE_INFO, description: The claimant must send more first.}
          - {label: Investigate, value: INVESTIGATE, description: Pass it to special investigations.}
        assignment: {role: claims-adjuster, candidateRoles: [admin], categoryCode: claim-review, due: P1D}
        timeout: {after: P2D}
        onTimeout: {action: escalate, role: claims-manager}
      export: {as: {review: .output}}
  - afterReview:
      switch:
        - approved: {when: 'review.value == "APPROVE"', then: estimateLoss}
        - denied: {when: 'review.value == "DENY"', then: deniedDraft}
        - incomplete: {when: 'review.value == "MORE_INFO"', then: needsCustomerInfo}

  - investigate:
      ask:
        prompt: Look into claim ${ claim.claimId } for signs of fraud.
        mode: choice
        options:
          - {label: Clear it, value: CLEAR, description: Return it to an adjuster.}
          - {label: Hold it, value: HOLD, description: Open an investigation.}
        assignment: {role: siu-investigator, candidateRoles: [admin], categoryCode: claim-investigation, priority: 10}
        timeout: {after: P5D}
        onTimeout: {action: default, default: HOLD}
      export: {as: {investigation: .output}}
  - afterInvestigation:
      switch:
        - cleared: {when: 'investigation.value == "CLEAR"', then: adjusterReview}
        - otherwise: {then: referredToSiu}

  - estimateLoss:
      if: triage == null
      ask:
        prompt: Claim ${ claim.claimId } was approved without triage. What is the loss, in dollars?
        schema: {type: number, minimum: 0}
        assignment: {role: claims-adjuster, candidateRoles: [admin], categoryCode: claim-triage}
        timeout: {after: P2D}
        onTimeout: {action: escalate, role: claims-manager}
      export: {as: {triage: '${ {"estimatedLoss": result} }'}}
  - prepareLetter:
      try:
        - draftLetter:
            call: agent
            with:
              agent: settlement
              input: {claim: '${ claim }', coverage: '${ coverage }', triage: '${ triage }'}
              outputSchemaRef: letter
              onInvalidOutput: {retry: 1}
              mockOutput: {message: Your repair is approved., documents: [repair estimate, photos of the damage]}
            export: {as: {letter: .output}}
      catch:
        do:
          - noteNoLetter: {set: {failure: '${ $error }'}, export: {as: {failure: .output.failure}}}
          - writeLetter:
              ask:
                prompt: The agent could not draft the letter for claim ${ claim.claimId }. Write it.
                assignment: {role: claims-adjuster, candidateRoles: [admin], categoryCode: claim-review}
                timeout: {after: P2D}
                onTimeout: {action: escalate, role: claims-manager}
              export: {as: {letter: '${ {"message": result, "documents": []} }'}}
  - settle:
      try:
        - recordSettlement:
            call: mcp
            with:
              session: own
              tool: recommendSettlement
              arguments: {claim: '${ claim }', triage: '${ triage }'}
            retry: transient
            export: {as: {settlement: .output.structuredContent}}
      catch:
        do:
          - noteNoSettlement: {set: {failure: '${ $error }'}, export: {as: {failure: .output.failure}}}
        then: needsAdjusterReview
  - claimantResponse:
      ask:
        prompt: ${ letter.message } ${ settlement.customerSummary }
        mode: choice
        options:
          - {label: Accept, value: ACCEPT}
          - {label: Call me, value: CALL_BACK}
          - {label: I have more documents, value: MORE_DOCUMENTS}
          - {label: Dispute, value: DISPUTE}
        assignment: {role: claimant, candidateRoles: [admin], categoryCode: claim-response}
        timeout: {after: P7D}
        onTimeout: {action: default, default: CALL_BACK}
      export: {as: {response: .output.value}}
  - afterResponse:
      switch:
        - accepted: {when: 'response == "ACCEPT"', then: approved}
        - documents: {when: 'response == "MORE_DOCUMENTS"', then: needsCustomerInfo}
        - otherwise: {then: needsAdjusterReview}

  - approved: {set: {status: CLAIM_APPROVED}, then: end}
  - needsAdjusterReview: {set: {status: NEEDS_ADJUSTER_REVIEW}, then: end}
  - needsCustomerInfo: {set: {status: NEEDS_CUSTOMER_INFO}, then: end}
  - referredToSiu: {set: {status: REFERRED_TO_SIU}, then: end}
  - deniedDraft: {set: {status: CLAIM_DENIED_DRAFT}, then: end}
output:
  as:
    status: ${ .status }
    claimId: ${ $context.claim.claimId }
    settlement: ${ $context.settlement }
    letter: ${ $context.letter }
    failure: ${ $context.failure }
