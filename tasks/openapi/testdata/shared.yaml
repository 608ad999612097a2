Owner:
  type: object
  properties: {name: {type: string}, friend: {$ref: "#/Owner"}}
Limit: {name: limit, in: query, schema: {type: integer}}
