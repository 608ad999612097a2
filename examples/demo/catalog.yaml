catalog:
  agents:
    intake:
      description: Reads a first notice of loss, and says what is missing from it.
      tags: [claims/intake]
      route: claims
      tokenBudget: 8000
      skills: [read-notice]
      instructions: You take in motor claims. Report what the claimant said, and never guess at the rest.
    coverage:
      description: Weighs who was at fault, and explains how the policy applies.
      tags: [claims/review]
      route: claims
      tokenBudget: 8000
      skills: [assess-liability]
      instructions: You advise an adjuster, who makes the decision. Say so when you are not sure.
    settlement:
      description: Drafts what the claimant is told.
      tags: [claims/settlement]
      route: claims
      tokenBudget: 8000
      skills: [draft-letter]
      instructions: You write to people who have just had an accident. Be brief, plain and kind.

  skills:
    read-notice:
      description: Summarize an accident, and list the facts that a claim still needs.
      tags: [claims/intake]
      tools: [getCustomerProfile, getCustomerPolicies, getCoveredVehicle, listPriorClaims]
      workflows: [{name: demo.insurance-claim, role: primary}, {name: demo.insurance-claim-headless, role: test}]
      instructions: |
        Summarize the accident in at most two sentences.
        A claim needs a place, and an account of what hit what. List whichever is missing.
    assess-liability:
      description: Judge from the claimant's account who was at fault.
      tags: [claims/review]
      tools: [getCustomerPolicies, listPriorClaims, triageClaim]
      instructions: |
        Liability is `claimant` or `other-party` only if the account leaves no real doubt, and otherwise `unclear`.
        A rule has already decided `inForce`. Explain it, and do not overrule it.
    draft-letter:
      description: Tell a claimant what happens next, and which documents to send.
      tags: [claims/settlement]
      tools: [recommendSettlement]
      instructions: |
        Say that the repair is approved, and that a deductible applies. Name no amounts: they are added later.
        Ask only for documents that this kind of accident calls for.
    recommend-offer:
      description: Choose and record the best offer for a customer who has agreed to offers.
      tags: [offers]
      tools: [getCustomerProfile, getCustomerPreferences, searchOffers, recordOfferDecision]
      workflows: [{name: demo.personalized-offer, role: primary}]
      instructions: |
        Start the workflow with the customer's id, and report its status. Do not call its tools yourself.
        `NO_CONSENT` and `NO_ELIGIBLE_OFFER` are answers, so do not try again.

  tools:
    getCustomerProfile:
      description: Gives a customer's name, segment, state and account status.
      tags: [customers]
      inputSchema: &customer {type: object, required: [customerId], properties: {customerId: {type: string}}}
    getCustomerPreferences:
      description: Says whether a customer has agreed to offers, and which categories they like.
      tags: [customers]
      inputSchema: *customer
    getCustomerPolicies:
      description: Lists a customer's motor policies, with their dates and deductibles.
      tags: [customers]
      inputSchema: *customer
    listPriorClaims:
      description: Counts a customer's earlier claims.
      tags: [customers]
      inputSchema: *customer
    getCoveredVehicle:
      description: Gives the model and value of one of a customer's vehicles.
      tags: [customers]
      inputSchema: {type: object, required: [customerId, vehicleId], properties: {customerId: {type: string}, vehicleId: {type: string}}}
    searchOffers:
      description: Lists the offers for a segment, state and category.
      tags: [offers]
      inputSchema: {type: object, properties: {segment: {type: string}, state: {type: string}, category: {type: string}}}
    recordOfferDecision:
      description: Records that a customer was made an offer.
      tags: [offers]
      inputSchema: {type: object, required: [customerId, offerId], properties: {customerId: {type: string}, offerId: {type: string}}}
    triageClaim:
      description: Estimates a claim's loss, severity and risk of fraud.
      tags: [claims/review]
      inputSchema: {type: object, required: [claim], properties: {claim: {type: object}}}
    recommendSettlement:
      description: Records a settlement, and works out what is payable.
      tags: [claims/settlement]
      inputSchema: {type: object, required: [claim], properties: {claim: {type: object}, triage: {type: object}}}
