package schemas

import _ "embed" // for the schema

// Test is the schema of a workflow's test file.
//
//go:embed test.json
var Test string
