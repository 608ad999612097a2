swagger: 2.0
info: {title: Pets, version: 1.0}
host: api.test
basePath: /v2
schemes: [http, https]
paths:
  /pets:
    get:
      operationId: find
      parameters:
        - {name: status, in: query, required: true, type: array, items: {type: string}, collectionFormat: multi}
        - {name: tags, in: query, type: array, items: {type: string}}
        - {name: tabs, in: query, type: array, items: {type: string}, collectionFormat: tsv}
      responses: {200: {description: Pets, schema: {type: array, items: {$ref: "#/definitions/Pet"}}}}
    post:
      operationId: add
      parameters: [{name: pet, in: body, required: true, schema: {$ref: "#/definitions/Pet"}}]
      responses: {200: {description: Added}}
  /pets/{id}:
    parameters: [$ref: "#/parameters/id"]
    post:
      operationId: rename
      parameters:
        - {name: name, in: formData, type: string}
        - {name: tags, in: formData, type: array, items: {type: string}}
      responses: {200: {description: Renamed}}
    put:
      operationId: upload
      parameters: [{name: photo, in: formData, type: file}]
      responses: {200: {description: Stored}}
parameters:
  id: {name: id, in: path, required: true, type: integer}
definitions:
  Pet:
    type: object
    properties:
      name: {type: string}
      parent: {$ref: "#/definitions/Pet"}
      owner: {$ref: "shared.yaml#/Owner"}
