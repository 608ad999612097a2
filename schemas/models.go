package schemas

import _ "embed" // for the schema

// Models is the schema of a file of model routes.
//
//go:embed models.json
var Models string
