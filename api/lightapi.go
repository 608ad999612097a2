package api

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"github.com/light-workflow/light-workflow/api/client"
	"github.com/light-workflow/light-workflow/api/internal/registry"
	"github.com/light-workflow/light-workflow/engine/dsl"
	"github.com/light-workflow/light-workflow/internal/identity"
	"github.com/light-workflow/light-workflow/internal/lightapi"
	"github.com/light-workflow/light-workflow/internal/livetest"
	"github.com/light-workflow/light-workflow/internal/nearest"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/record"
)

// An endpoint's visibility narrows who can look it up.
func (h *Handler) addLightAPI() {
	if h.config.LightAPI == nil {
		h.config.LightAPI = lightapi.NewCatalog(h.config.Store, h.config.Limits, h.config.Logger)
	}
	registry.Handle(h.registry, client.ApplyLightAPI, registry.Authors, h.applyLightAPI)
	registry.Handle(h.registry, client.ListLightAPIs, registry.AuthorsOrOperators, h.listLightAPIs)
	registry.Handle(h.registry, client.RetireLightAPI, registry.Authors, h.retireLightAPI)
	registry.Handle(h.registry, client.ListOperations, registry.Members, h.listOperations)
	registry.Handle(h.registry, client.GetOperation, registry.Members, h.getOperation)
	registry.Handle(h.registry, client.GetCapabilityGroup, registry.Members, h.getCapabilityGroup)
	registry.Handle(h.registry, client.PublishSkills, registry.Authors, h.publishSkills)
}

func (h *Handler) applyLightAPI(ctx context.Context, who identity.Principal, p client.ApplyLightAPIParams) (client.LightAPIDocument, error) {
	applied, err := h.config.LightAPI.Apply(ctx, who, lightapi.Submission{
		Text: p.Document, Files: p.Files, Catalog: p.Catalog,
		Vet: func(library *lightapi.Library, name string) error {
			err := livetest.CheckSchedules(library, name, func(workflow []byte) error {
				_, _, err := dsl.Compile(workflow, dsl.Options{Limits: h.config.Limits})
				return err
			})
			if err == nil {
				_, err = livetest.Scheduled(library)
			}
			return err
		},
	})
	if err != nil {
		return client.LightAPIDocument{}, err
	}
	shown := showLightAPI(applied.Entry)
	for _, warning := range applied.Warnings {
		shown.Warnings = append(shown.Warnings, warning.String())
	}
	return shown, h.scheduleLiveTests(ctx, who)
}

func (h *Handler) listLightAPIs(ctx context.Context, who identity.Principal, p client.Paging) (client.Page[client.LightAPIDocument], error) {
	page, err := h.config.Store.ListEntries(ctx, who.Tenant, record.EntryFilter{Kind: lightapi.Kind}, record.Paging(p))
	return pageOf(page, showLightAPI), err
}

// retireLightAPI mends the schedules also if the document is gone, so that asking again finishes what was cut short.
func (h *Handler) retireLightAPI(ctx context.Context, who identity.Principal, p client.RetireLightAPIParams) (client.None, error) {
	err := missing(h.config.LightAPI.Retire(ctx, who, p.Name), "there is no LightAPI document %q", p.Name)
	return client.None{}, cmp.Or(err, h.scheduleLiveTests(ctx, who))
}

func showLightAPI(e record.Entry) client.LightAPIDocument {
	return client.LightAPIDocument{Name: e.Name, Revision: e.Revision, Digest: e.Digest, PublishedBy: e.Author}
}

func (h *Handler) listOperations(ctx context.Context, who identity.Principal, p client.ListOperationsParams) (client.Page[client.Endpoint], error) {
	p.Level = cmp.Or(p.Level, "index")
	return h.findEndpoints(ctx, who, p)
}

func (h *Handler) getCapabilityGroup(ctx context.Context, who identity.Principal, p client.GetCapabilityGroupParams) (client.Page[client.Endpoint], error) {
	page, err := h.findEndpoints(ctx, who, client.ListOperationsParams{Namespace: p.Namespace, Group: p.Group, Level: p.Level, Paging: p.Paging})
	if err == nil && len(page.Items) == 0 && p.Cursor == "" {
		err = problem.NotFound("no endpoint that you may see is in the capability group %q", p.Group)
	}
	return page, err
}

func (h *Handler) findEndpoints(ctx context.Context, who identity.Principal, p client.ListOperationsParams) (client.Page[client.Endpoint], error) {
	library, err := h.config.LightAPI.Library(ctx, who.Tenant)
	if err != nil {
		return client.Page[client.Endpoint]{}, err
	}
	found := slices.DeleteFunc(slices.Clone(library.Endpoints()), func(e *lightapi.Endpoint) bool { return !e.VisibleTo(who) || !endpointMatches(e, p) })
	page, err := slice(found, p.Paging)
	return pageOf(page, func(e *lightapi.Endpoint) client.Endpoint { return e.Describe(p.Level) }), err
}

func endpointMatches(e *lightapi.Endpoint, p client.ListOperationsParams) bool {
	is := func(wanted, actual string) bool { return wanted == "" || wanted == actual }
	text := strings.ToLower(e.ID + " " + e.Summary + " " + strings.Join(e.Tags, " "))
	return is(p.Namespace, e.Document.Namespace) && is(p.Protocol, e.Protocol) && is(p.Visibility, e.Visibility) &&
		is(p.Lifecycle, e.Lifecycle) && (e.Lifecycle != "retired" || p.Lifecycle != "") &&
		(p.Tag == "" || slices.Contains(e.Tags, p.Tag)) && (p.Group == "" || e.InGroup(p.Group)) &&
		!slices.ContainsFunc(strings.Fields(strings.ToLower(p.Query)), func(word string) bool { return !strings.Contains(text, word) })
}

// getOperation says the same of an endpoint that is hidden as of one that does not exist.
func (h *Handler) getOperation(ctx context.Context, who identity.Principal, p client.GetOperationParams) (client.Endpoint, error) {
	if byName := p.Namespace != "" && p.OperationID != ""; byName == (p.EndpointID != "") {
		return nil, registry.Invalid("endpointId", "is needed, or else both namespace and operationId")
	}
	library, err := h.config.LightAPI.Library(ctx, who.Tenant)
	if err != nil {
		return nil, err
	}
	id := cmp.Or(p.EndpointID, p.Namespace+"/"+p.OperationID)
	if e, _ := library.Endpoint(id); e != nil && e.VisibleTo(who) {
		return e.Describe(p.Level), nil
	}
	var known []string
	for _, e := range library.Endpoints() {
		if !e.VisibleTo(who) {
			continue
		}
		if known = append(known, e.ID); e.Document.Namespace == p.Namespace && e.Name == p.OperationID {
			return e.Describe(p.Level), nil
		}
	}
	return nil, problem.NotFound("there is no endpoint %q%s", id, nearest.Hint(id, known))
}

func (h *Handler) publishSkills(ctx context.Context, who identity.Principal, p client.PublishSkillsParams) (published client.PublishedSkills, err error) {
	library, err := h.config.LightAPI.Latest(ctx, who.Tenant)
	if err != nil {
		return published, err
	}
	endpoints := make([]*lightapi.Endpoint, len(p.EndpointIDs))
	for i, id := range p.EndpointIDs {
		if endpoints[i], err = library.Endpoint(id); err != nil {
			return published, problem.NotFound("%v", err)
		}
	}
	file, err := lightapi.Skills(endpoints)
	if err != nil {
		return published, err
	}
	applied, err := h.applyCatalog(ctx, who, client.ApplyCatalogParams{Catalog: string(file)})
	for _, entry := range applied.Entries {
		if entry.Kind == "skill" {
			published.Skills = append(published.Skills, entry.Name)
		}
	}
	return published, err
}
