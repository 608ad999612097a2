package schemas

import _ "embed" // for the schema

// LightAPI is the schema of a LightAPI document.
//
//go:embed lightapi.json
var LightAPI string
