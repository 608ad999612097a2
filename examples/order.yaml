document:
  dsl: 1.0.0
  namespace: examples
  name: order
  version: 1.0.0
  summary: Prices an order at the shop, and pays for it.

input:
  schema:
    document:
      type: object
      required: [customer, items]
      properties:
        customer: { type: string }
        items:
          type: array
          items:
            type: object
            required: [sku, quantity]
            properties:
              sku: { type: string }
              quantity: { type: integer, minimum: 1 }

do:
  - priceItems:
      for: { each: item, in: .items, concurrency: 4 }
      do:
        - getProduct:
            input: { from: $item }
            call: http
            with:
              method: get
              endpoint: https://shop.example/products/{sku}
            output:
              as: "{name, quantity: $item.quantity, cents: (.cents * $item.quantity)}"

  - addUp:
      set:
        lines: ${ . }
        cents: ${ map(.cents) | add // 0 }

  - chooseShipping:
      switch:
        - free: { when: .cents >= 5000, then: pay }

  - addShipping:
      set:
        lines: '${ .lines + [{name: "Shipping", quantity: 1, cents: 495}] }'
        cents: ${ .cents + 495 }

  - pay:
      call: http
      with:
        method: post
        endpoint: https://shop.example/payments
        body:
          customer: ${ $context.customer }
          cents: ${ .cents }
      retry:
        delay: { milliseconds: 200 }
        limit: { attempt: { count: 3 } }
      output:
        as: $input + {receipt}
