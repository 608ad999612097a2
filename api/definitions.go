package api

import (
	"context"

	"github.com/light-workflow/light-workflow/api/client"
	"github.com/light-workflow/light-workflow/api/internal/registry"
	"github.com/light-workflow/light-workflow/internal/identity"
	"github.com/light-workflow/light-workflow/internal/record"
)

// A definition's text may show more than its name does, so whoever can only start it cannot read it.
func (h *Handler) addDefinitions() {
	registry.Handle(h.registry, client.CreateDefinition, registry.Authors, h.createDefinition)
	registry.Handle(h.registry, client.GetDefinition, registry.AuthorsOrOperators, h.getDefinition)
	registry.Handle(h.registry, client.ListDefinitions, registry.Members, h.listDefinitions)
}

func (h *Handler) createDefinition(ctx context.Context, who identity.Principal, p client.CreateDefinitionParams) (client.Published, error) {
	published, err := h.config.Engine.Publish(ctx, who, []byte(p.Definition), documentsOf(p))
	if err != nil {
		return client.Published{}, err
	}
	shown := client.Published(published)
	unlinked, err := h.catalog.CheckWorkflow(ctx, who.Tenant, shown.Name, shown.Version, appliedFile, []byte(p.Definition))
	for _, warning := range unlinked {
		shown.Warnings = append(shown.Warnings, warning.String())
	}
	return shown, err
}

func documentsOf(p client.CreateDefinitionParams) map[string][]byte {
	documents := make(map[string][]byte, len(p.Documents))
	for reference, text := range p.Documents {
		documents[reference] = []byte(text)
	}
	return documents
}

func (h *Handler) getDefinition(ctx context.Context, who identity.Principal, p client.GetDefinitionParams) (_ client.Definition, err error) {
	if p.Version == "" {
		if p.Version, err = h.config.Store.LatestVersion(ctx, who.Tenant, p.Name); err != nil {
			return client.Definition{}, missing(err, "there is no workflow %q", p.Name)
		}
	}
	definition, err := h.config.Store.Definition(ctx, who.Tenant, p.Name, p.Version)
	return showDefinition(definition), missing(err, "there is no version %q of the workflow %q", p.Version, p.Name)
}

func (h *Handler) listDefinitions(ctx context.Context, who identity.Principal, p client.ListDefinitionsParams) (client.Page[client.Definition], error) {
	filter := record.DefinitionFilter{Name: p.Name, AllVersions: p.AllVersions}
	page, err := h.config.Store.ListDefinitions(ctx, who.Tenant, filter, record.Paging(p.Paging))
	return pageOf(page, showDefinition), err
}

func showDefinition(d record.Definition) client.Definition {
	shown := client.Definition{
		Name: d.Name, Version: d.Version, Digest: d.Digest, Title: d.Title, Summary: d.Summary,
		PublishedBy: d.PublishedBy, PublishedAt: d.PublishedAt.UTC(), Definition: string(d.Source),
	}
	if len(d.Documents) > 0 {
		shown.Documents = make(map[string]string, len(d.Documents))
	}
	for reference, text := range d.Documents {
		shown.Documents[reference] = string(text)
	}
	return shown
}
