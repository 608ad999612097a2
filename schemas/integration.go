package schemas

import _ "embed" // for the schema

// Integration is the schema of an integration.
//
//go:embed integration.json
var Integration string
