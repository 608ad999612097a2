document:
  dsl: 1.0.3
  namespace: demo
  name: insurance-claim-headless
  version: 1.0.0
  title: Insurance claim, with no people
  summary: Assesses a motor claim, and wherever the full workflow would ask someone, ends and says who is needed.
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
  - assess:
      try:
        - loadPolicies:
            call: http
            with: {method: get, endpoint: 'http://customers.example/customers/${ customerId }/policies'}
            retry: transient
            export: {as: {policy: '.output.policies[0]'}}
        - loadVehicle:
            call: http
            with: {method: get, endpoint: 'http://customers.example/customers/${ customerId }/vehicles/${ vehicleId }'}
            retry: transient
            export: {as: {vehicle: .output}}
        - readNotice:
            call: agent
            with:
              agent: intake
              input: {claim: '${ claim }', vehicle: '${ vehicle }'}
              outputSchemaRef: intake
              mockOutput:
                summary: ${ accidentDescription }
                missing: '${ location == "" ? ["location"] : [] }'
            export: {as: {intake: .output}}
        - needsCustomerInfo: {if: size(intake.missing) > 0, set: {status: NEEDS_CUSTOMER_INFO}, then: end}
        - checkPolicy:
            call: rule
            with: {ruleId: policyInForce}
            export: {as: {inForce: .output.passed}}
        - deniedDraft: {if: '!inForce', set: {status: CLAIM_DENIED_DRAFT}, then: end}
        - assessLiability:
            call: agent
            with:
              agent: coverage
              input: {claim: '${ claim }', policy: '${ policy }', inForce: true}
              outputSchemaRef: coverage
              mockOutput: {liability: other-party, explanation: The policy covers this collision.}
            export: {as: {coverage: .output}}
        - triageClaim:
            call: http
            with: {method: post, endpoint: 'http://decisions.example/claim-triage', body: {claim: '${ claim }'}}
            retry: transient
            export: {as: {triage: .output}}
        - referredToSiu: {if: triage.requiresSiuReview, set: {status: REFERRED_TO_SIU}, then: end}
        - checkFastTrack:
            call: rule
            with: {ruleId: settlesWithoutReview}
            export: {as: {fastTrack: .output.passed}}
        - needsAdjusterReview: {if: '!fastTrack', set: {status: NEEDS_ADJUSTER_REVIEW}, then: end}
        - draftLetter:
            call: agent
            with:
              agent: settlement
              input: {claim: '${ claim }', coverage: '${ coverage }', triage: '${ triage }'}
              outputSchemaRef: letter
              mockOutput: {message: Your repair is approved., documents: [repair estimate, photos of the damage]}
            export: {as: {letter: .output}}
        - recordSettlement:
            call: http
            with:
              method: post
              endpoint: http://decisions.example/settlement-recommendations
              body: {claim: '${ claim }', triage: '${ triage }'}
            retry: transient
            export: {as: {settlement: .output}}
        - approved: {set: {status: CLAIM_APPROVED}}
      catch:
        do:
          - couldNotAssess:
              set: {status: NEEDS_ADJUSTER_REVIEW, failure: '${ $error }'}
output:
  as:
    status: ${ .status }
    claimId: ${ $context.claim.claimId }
    settlement: ${ $context.settlement }
    letter: ${ $context.letter }
    failure: ${ .failure }
