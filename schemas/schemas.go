// Package schemas holds the JSON Schemas of our file formats. Editors use them to complete and check
// a file, and they are also what validation knows of a format's fields.
package schemas

import _ "embed" // for the schemas

// Workflow is the schema of a workflow definition.
//
//go:embed workflow.json
var Workflow string
