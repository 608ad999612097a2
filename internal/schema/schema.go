// Package schema checks users' JSON against users' JSON Schemas. It never reads a file or the network.
package schema

import "github.com/light-workflow/light-workflow/internal/problem"

// Schema is compiled, and can be used by many goroutines at once.
type Schema struct{ document any }

// Compile compiles a schema that is given as JSON.
func Compile(document any) (*Schema, error) { panic("not built") }

// Document is the schema as it was given.
func (s *Schema) Document() any { return s.document }

// Check returns nil if v fits, and otherwise a validation error that lists each misfit in Errors.
// name is what v is called there, such as "input".
func (s *Schema) Check(name string, v any) *problem.Problem { panic("not built") }

// WithDefaults returns v with the defaults of missing properties filled in, at every depth.
func (s *Schema) WithDefaults(v any) any { panic("not built") }
