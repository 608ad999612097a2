# Describes the example shop. With `go run ./examples/shop` and `light-workflow dev --config examples/config.yaml`:
#   light-workflow apply examples/shop.lightapi.yaml
#   light-workflow live-test run shop
lightapi: 0.1.0
info:
  title: Products
  namespace: shop
  version: 1.0.0
  metadata:
    lightWorkflow:
      liveTest: {role: shopkeeper}

environments:
  default:
    variables: {shop: "https://shop.example"}

operations:
  getProduct:
    protocol: http
    method: GET
    endpoint: ${env.shop}/products/{sku}
    summary: Look up a product's name and price.
    visibility: public
    tags: [products]
    capability: {group: browsing, action: read, resource: product}
    input:
      schema:
        type: object
        required: [sku]
        properties:
          sku: {type: string}
    result:
      success:
        status: 200
        body:
          json:
            $.cents: {gt: 0}
        outputs:
          cents: $.body.cents
      failure:
        unknownProduct: {status: 404}
    examples:
      kettle:
        input: {sku: kettle}
        result:
          success:
            body:
              json:
                $.name: {contains: kettle}

testSequences:
  prices:
    summary: A mug costs less than a kettle, and what is not sold is not found.
    steps:
      - stepId: kettle
        operation: getProduct
        input: {sku: kettle}
      - stepId: mug
        operation: getProduct
        input: {sku: mug}
        result:
          success:
            body:
              json:
                $.cents: {lt: "${steps.kettle.outputs.cents}"}
      - stepId: anvil
        operation: getProduct
        input: {sku: anvil}
        result:
          failure:
            unknownProduct: {status: 404}
