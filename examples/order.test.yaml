workflow: ./order.yaml
cases:
  - name: a small order pays for shipping, and a busy till is tried again
    input: {customer: ada, items: [{sku: mug, quantity: 2}]}
    mocks:
      getProduct: {output: {name: Mug, cents: 900}}
      pay: [{error: {status: 503}}, {output: {receipt: R-1}}]
    expect:
      called: {pay: [{body: {cents: 2295}}, {body: {cents: 2295}}]}
      output:
        cents: 2295
        receipt: R-1
        lines: [{name: Mug, quantity: 2, cents: 1800}, {name: Shipping, quantity: 1, cents: 495}]

  - name: a large order ships free
    input: {customer: ada, items: [{sku: mug, quantity: 6}]}
    mocks:
      getProduct: {output: {name: Mug, cents: 900}}
      pay: {output: {receipt: R-2}}
    expect:
      called: {pay: {body: {customer: ada, cents: 5400}}}
      notRan: [addShipping]

  - name: nothing is paid for an unknown product
    input: {customer: ada, items: [{sku: none, quantity: 1}]}
    mocks:
      getProduct: {error: {status: 404}}
    expect:
      error: {status: 404}
      notRan: [pay]
