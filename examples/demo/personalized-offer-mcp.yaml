# personalized-offer.yaml, with each HTTP call made through a tool of tools.yaml.
document:
  dsl: 1.0.3
  namespace: demo
  name: personalized-offer-mcp
  version: 1.0.0
  title: Personalized offer, through tools
  summary: Chooses the best offer for a customer who has agreed to offers, and records it exactly once.
  metadata:
    lightWorkflow: {tool: true}
input:
  schema:
    document:
      type: object
      required: [customerId]
      properties:
        customerId: {type: string, examples: [CUST-1001, CUST-2002, CUST-3003]}
        channel: {type: string, enum: [portal, email, branch], default: portal}
  from: '{channel: "portal"} + .'
use:
  mcpSessions:
    own:
      server: {endpoint: "http://light-workflow.internal/mcp"}
  retries:
    transient:
      delay: {milliseconds: 100}
      backoff: {exponential: {}}
      limit: {attempt: {count: 3}}
do:
  - decide:
      try:
        - loadCustomer:
            fork:
              branches:
                - loadProfile:
                    call: mcp
                    with: {session: own, tool: getCustomerProfile, arguments: '${ {customerId} }'}
                    retry: transient
                - loadPreferences:
                    call: mcp
                    with: {session: own, tool: getCustomerPreferences, arguments: '${ {customerId, channel} }'}
                    retry: transient
            output:
              as: '{profile: .[0].structuredContent, preferences: .[1].structuredContent}'
            export:
              as: $context + .
        - checkConsent:
            call: rule
            with: {ruleId: mayReceiveOffers}
        - noConsent:
            if: .passed | not
            set:
              status: NO_CONSENT
              customerId: ${ $context.customerId }
              reason: The customer has not agreed to receive offers.
            then: end
        - searchOffers:
            call: mcp
            with:
              session: own
              tool: searchOffers
              arguments:
                segment: ${ $context.profile.segment }
                state: ${ $context.profile.state }
                category: ${ $context.preferences.categories[0] }
            retry: transient
            output:
              as: .structuredContent.items
        - noOffer:
            if: length == 0
            set:
              status: NO_ELIGIBLE_OFFER
              customerId: ${ $context.customerId }
              reason: No offer fits the customer's segment, state and first choice of category.
            then: end
        # Every try sends the same Idempotency-Key, so a lost response cannot make a second decision.
        - recordDecision:
            call: mcp
            with:
              session: own
              tool: recordOfferDecision
              arguments:
                customerId: ${ $context.customerId }
                channel: ${ $context.channel }
                offerId: ${ max_by(.priority).offerId }
            retry: transient
            output:
              as: '.structuredContent | {status: "APPROVED", customerId, selectedOfferId: .offerId, decisionId}'
      catch:
        errors:
          with: {type: https://open-workflow-specification.org/spec/1.0.0/errors/communication}
        do:
          - reportFailure:
              set:
                status: FAILED
                customerId: ${ $context.customerId }
                reason: ${ $error.detail }
