package schemas

import _ "embed" // for the schema

// Catalog is the schema of a file of agents, skills and tools.
//
//go:embed catalog.json
var Catalog string
