openapi: 3.1.0
info: {title: Shop, version: "1"}
servers:
  - url: https://api.test/{version}/
    variables: {version: {default: v3}}
paths:
  /items/{id}:
    parameters:
      - {name: id, in: path, required: true, schema: {type: [string, integer]}}
    get:
      operationId: get
      parameters:
        - $ref: shared.yaml#/Limit
        - {name: X-Tags, in: header, schema: {type: array}}
        - {name: theme, in: cookie, schema: {type: string}}
        - {name: where, in: query, content: {application/json: {}}}
        - {name: next, in: query, allowReserved: true, schema: {type: string}}
    post:
      operationId: comment
      servers: [url: /comments]
      parameters:
        - {name: Idempotency-Key, in: header, required: true, schema: {type: string}}
      requestBody:
        required: true
        content:
          application/xml: {}
          application/json:
            schema: {properties: {body: {type: string}, stars: {type: integer, exclusiveMinimum: 0}}}
    put:
      operationId: picture
      requestBody: {content: {image/png: {}}}
    patch:
      operationId: form
      requestBody:
        content:
          application/x-www-form-urlencoded:
            encoding: {meta: {style: deepObject}}
  /a: {get: {operationId: twice}}
  /b: {get: {operationId: twice}}
