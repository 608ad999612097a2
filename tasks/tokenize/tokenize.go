// Package tokenize is `call: tokenize` and `call: detokenize`, which swap personal data and its tokens.
package tokenize

import (
	"context"
	_ "embed" // for the schema
	"fmt"

	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/tokenize"
	"github.com/light-workflow/light-workflow/internal/value"
	"github.com/light-workflow/light-workflow/tasks"
)

//go:embed schema.json
var schema []byte

type swap struct {
	name    string
	replace func(ctx context.Context, tenant string, v any, fields []tokenize.Field) (any, error)
}

// New returns the task type tokenize.
func New(vault *tokenize.Vault) tasks.Type { return swap{"tokenize", vault.Tokenize} }

// NewReverse returns the task type detokenize.
func NewReverse(vault *tokenize.Vault) tasks.Type { return swap{"detokenize", vault.Detokenize} }

// The fields are verbatim, so that data cannot decide what is protected, and validation can check them all.
func (s swap) Spec() tasks.Spec {
	return tasks.Spec{
		Name: s.name, Schema: schema, Seals: true, Verbatim: []string{"fields"},
		Prepare: func(with, _ map[string]any) (map[string]any, []tasks.Mistake) {
			_, mistakes := s.fieldsOf(with)
			return with, mistakes
		},
	}
}

func (s swap) Run(ctx context.Context, call *tasks.Call) (result tasks.Result, err error) {
	fields, mistakes := s.fieldsOf(call.Arguments)
	if len(mistakes) > 0 {
		return result, problem.Configuration.New("%s: %s", mistakes[0].Path, mistakes[0].Message)
	}
	v, given := call.Arguments["value"]
	if !given {
		v = call.Input
	}
	result.Output, err = s.replace(ctx, call.StartedBy.Tenant, v, fields)
	return result, err
}

func (s swap) fieldsOf(with map[string]any) (fields []tokenize.Field, mistakes []tasks.Mistake) {
	var written []struct {
		Path     string `json:"path"`
		Scheme   any    `json:"scheme"`
		Required bool   `json:"required"`
	}
	if err := value.Into(with["fields"], &written); err != nil {
		return nil, []tasks.Mistake{{Path: "fields", Message: "fields must be written out, with no expression in it: " + err.Error()}}
	}
	for i, w := range written {
		blame := func(name string, err error) {
			if err != nil {
				mistakes = append(mistakes, tasks.Mistake{Path: fmt.Sprintf("fields.%d.%s", i, name), Message: err.Error()})
			}
		}
		f := tokenize.Field{Required: w.Required}
		var err error
		f.Path, err = tokenize.ParsePath(w.Path)
		blame("path", err)
		if w.Scheme != nil || s.name == "tokenize" {
			f.Scheme, err = tokenize.SchemeOf(w.Scheme)
			blame("scheme", err)
		}
		fields = append(fields, f)
	}
	return fields, mistakes
}
