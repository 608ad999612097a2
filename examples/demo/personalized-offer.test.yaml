workflow: ./personalized-offer.yaml
cases:
  - name: the offer of the highest priority is recorded, after a 503
    input: {customerId: CUST-1001}
    mocks:
      loadProfile: &profile {output: {segment: premium, state: ON}}
      loadPreferences: &preferences {output: {categories: [travel]}}
      checkConsent: {output: {passed: true}}
      searchOffers: {output: [{offerId: A, priority: 1}, {offerId: B, priority: 2}]}
      recordDecision: [{error: {status: 503}}, {output: {customerId: CUST-1001, offerId: B, decisionId: D-1}}]
    expect:
      called:
        searchOffers: {query: {segment: premium, state: ON, category: travel}}
        recordDecision: [{body: {offerId: B, channel: portal}}, {body: {offerId: B}}]
      output: {status: APPROVED, customerId: CUST-1001, selectedOfferId: B, decisionId: D-1}

  - name: nothing is searched without consent
    input: {customerId: CUST-3003}
    mocks: {loadProfile: *profile, loadPreferences: *preferences, checkConsent: {output: {passed: false}}}
    expect: {ran: [noConsent], notRan: [searchOffers]}

  - name: nothing is recorded when no offer fits
    input: {customerId: CUST-2002}
    mocks: {loadProfile: *profile, loadPreferences: *preferences, checkConsent: {output: {passed: true}}, searchOffers: {output: []}}
    expect: {ran: [noOffer], notRan: [recordDecision]}

  - name: an unknown customer is reported
    input: {customerId: CUST-0000}
    mocks: {loadProfile: {error: {status: 404, detail: no such customer}}, loadPreferences: *preferences}
    expect:
      output: {status: FAILED, customerId: CUST-0000, reason: no such customer}
