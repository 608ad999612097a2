package schemas

import _ "embed" // for the schema

// Tools is the schema of a file of routed tools.
//
//go:embed tools.json
var Tools string
