document: {dsl: 1.0.3, namespace: test, name: case, version: 1.0.0}
outputSchemas: {verdict: {type: text}}
do:
  - a: {set: {}, input: {schema: {document: {$ref: "https://example.com/s"}}}}
  - b: {set: {}, input: {schema: {format: avro, document: {type: record}}}}
  - c: {set: {}, input: {schema: {type: object}}}
  - d: {set: {}, output: {schema: {resource: {endpoint: missing.json}}}}
  - e: {set: {}, output: {schema: {resource: {endpoint: broken.yaml}}}}
  - f: {set: {}, export: {schema: {resource: {endpoint: "${ .uri }"}}}}
  - g: {set: {}, export: {schema: {resource: {endpoint: "ftp://example.com/s"}}}}

# Expected:
# 2:17: not a valid JSON Schema: schema.type must be "array", "boolean", "integer", "null", "number", "object" or "string"
# 4:35: the schema refers to "https://example.com/s", and other documents are never loaded; put that schema under $defs
# 5:43: schema.format must be json, the one format that is supported
# 6:26: input.schema needs "document" or "resource"
# 6:35: schema.type is not a known field
# 7:57: cannot read "missing.json": file does not exist
# 8:57: cannot read the schema: broken.yaml:2:1: the key "a" is repeated; it is first on line 1
# 9:57: a schema is read when the workflow is published, so its URI cannot hold a value
# 10:57: a schema's URI must be relative, or start with file:, http: or https:
