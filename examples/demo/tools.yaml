# The demo service's operations as MCP tools. tool-rules.yaml says who may call them.
tools:
  - name: getCustomerProfile
    description: Gives a customer's name, segment, state and account status.
    targetHost: &customers http://customers.example
    path: /customers/{customerId}
    inputSchema: &customer {type: object, required: [customerId], properties: {customerId: {type: string}}}
  - name: getCustomerPreferences
    description: Says whether a customer has agreed to offers, and which categories they like.
    targetHost: *customers
    path: /customers/{customerId}/preferences
    inputSchema: {type: object, required: [customerId], properties: {customerId: {type: string}, channel: {type: string}}}
  - name: getCustomerPolicies
    description: Lists a customer's motor policies, with their dates and deductibles.
    targetHost: *customers
    path: /customers/{customerId}/policies
    inputSchema: *customer
  - name: listPriorClaims
    description: Counts a customer's earlier claims.
    targetHost: *customers
    path: /customers/{customerId}/prior-claims
    inputSchema: *customer
  - name: getCoveredVehicle
    description: Gives the model and value of one of a customer's vehicles.
    targetHost: *customers
    path: /customers/{customerId}/vehicles/{vehicleId}
    inputSchema: {type: object, required: [customerId, vehicleId], properties: {customerId: {type: string}, vehicleId: {type: string}}}

  - name: searchOffers
    description: Lists the offers for a segment, state and category.
    targetHost: &decisions http://decisions.example
    path: /offers
    inputSchema: {type: object, properties: {segment: {type: string}, state: {type: string}, category: {type: string}}}
  - name: recordOfferDecision
    description: Records that a customer was made an offer.
    targetHost: *decisions
    method: POST
    path: /offer-decisions
    inputSchema: {type: object, required: [customerId, offerId], properties: {customerId: {type: string}, offerId: {type: string}, channel: {type: string}}}
  - name: triageClaim
    description: Estimates a claim's loss, severity and risk of fraud.
    targetHost: *decisions
    method: POST
    path: /claim-triage
    inputSchema: {type: object, required: [claim], properties: {claim: {type: object}}}
  - name: recommendSettlement
    description: Records a settlement, and works out what is payable.
    targetHost: *decisions
    method: POST
    path: /settlement-recommendations
    inputSchema: {type: object, required: [claim], properties: {claim: {type: object}, triage: {type: object}}}
