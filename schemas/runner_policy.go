package schemas

import _ "embed" // for the schema

// RunnerPolicy is the schema of a tenant's runner policy.
//
//go:embed runner_policy.json
var RunnerPolicy string
