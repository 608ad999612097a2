package engine

import (
	"context"
	"errors"
	"time"

	"github.com/light-workflow/light-workflow/engine/dsl"
	"github.com/light-workflow/light-workflow/internal/identity"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/record"
	"github.com/light-workflow/light-workflow/internal/source"
)

// Published is a definition that has been stored.
type Published struct {
	Name, Version, Digest string
	// Warnings read file:line:column: message.
	Warnings []string
}

// Publish stores a definition, with the documents that it refers to. A remote schema is fetched
// now and stored too, so that a published version never changes.
func (e *Engine) Publish(ctx context.Context, who identity.Principal, text []byte, documents map[string][]byte) (Published, error) {
	compiled, warnings, err := dsl.Compile(text, dsl.Options{
		File: "definition", Limits: e.config.Limits, Types: e.plans.specs,
		Load: func(reference string) ([]byte, error) {
			if isRemote(reference) && e.config.Fetch != nil {
				return e.config.Fetch(ctx, who.Tenant, reference)
			}
			return document(documents, reference)
		},
	})
	if err != nil {
		return Published{}, source.Refusal("the definition", err)
	}
	if err := checkNotBuiltIn(who, compiled.Name); err != nil {
		return Published{}, err
	}
	if text, err = source.Clean(text); err != nil {
		return Published{}, err
	}
	definition := record.Definition{
		Tenant: who.Tenant, Name: compiled.Name, Version: compiled.Version, Digest: digestOf(text, compiled.Documents),
		Title: compiled.Title, Summary: compiled.Summary, Source: text, Documents: compiled.Documents,
		PublishedBy: who.User, PublishedAt: time.Now(),
	}
	if definition.Schedule, err = e.scheduling(who, compiled); err != nil {
		return Published{}, err
	}
	if err := e.store.PutDefinition(ctx, definition); errors.Is(err, record.ErrConflict) {
		return Published{}, problem.Conflict("%s %s is already published with other content; a published version never changes, so raise document.version",
			definition.Name, definition.Version)
	} else if err != nil {
		return Published{}, err
	}
	e.plans.kept.Add(planKey{who.Tenant, definition.Name, definition.Version}, &plan{compiled, definition.Digest})

	published := Published{Name: definition.Name, Version: definition.Version, Digest: definition.Digest}
	for _, warning := range warnings {
		published.Warnings = append(published.Warnings, warning.String())
	}
	return published, nil
}
