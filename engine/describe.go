package engine

import (
	"context"
	"strings"

	"github.com/light-workflow/light-workflow/engine/dsl"
	"github.com/light-workflow/light-workflow/internal/identity"
	"github.com/light-workflow/light-workflow/internal/source"
)

// Plan returns a published definition, compiled. The empty version is the latest.
func (e *Engine) Plan(ctx context.Context, tenant, name, version string) (*dsl.Plan, error) {
	found, err := e.plans.find(ctx, tenant, name, version)
	if err != nil {
		return nil, err
	}
	return found.Plan, nil
}

// StartablePlan is Plan for someone who may start the workflow, and refuses anyone else.
func (e *Engine) StartablePlan(ctx context.Context, who identity.Principal, name, version string) (*dsl.Plan, error) {
	found, err := e.startable(ctx, who, name, version)
	if err != nil {
		return nil, err
	}
	return found.Plan, nil
}

// Validate compiles a definition as Publish does, but fetches and stores nothing. The error is source.Mistakes.
func (e *Engine) Validate(text []byte, documents map[string][]byte) (_ *dsl.Plan, warnings source.Mistakes, _ error) {
	return dsl.Compile(text, dsl.Options{
		Limits: e.config.Limits, Types: e.plans.specs,
		Load: func(reference string) ([]byte, error) {
			if isRemote(reference) {
				return nil, dsl.ErrOffline
			}
			return document(documents, reference)
		},
	})
}

func isRemote(reference string) bool {
	return strings.HasPrefix(reference, "http://") || strings.HasPrefix(reference, "https://")
}
