package schemas

import _ "embed" // for the schema

// Rules is the schema of a rule set.
//
//go:embed rules.json
var Rules string
