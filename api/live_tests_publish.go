package api

import (
	"context"
	"errors"
	"slices"

	"github.com/light-workflow/light-workflow/internal/identity"
	"github.com/light-workflow/light-workflow/internal/lightapi"
	"github.com/light-workflow/light-workflow/internal/livetest"
	"github.com/light-workflow/light-workflow/internal/record"
)

// withLatestLibrary publishes again if a document changed meanwhile. Otherwise a slow node could
// leave an old test as the latest version, which is the one that is scheduled.
func (h *Handler) withLatestLibrary(ctx context.Context, tenant string, publish func(*lightapi.Library) error) error {
	for published := int64(-1); ; {
		stamp, err := h.config.Store.CatalogStamp(ctx, tenant, lightapi.Kind)
		if err != nil || stamp == published {
			return err
		}
		library, err := h.config.LightAPI.Latest(ctx, tenant)
		if err == nil {
			err = publish(library)
		}
		if err != nil {
			return err
		}
		published = stamp
	}
}

// publishLiveTest makes a workflow its name's latest version, unless it is.
func (h *Handler) publishLiveTest(ctx context.Context, who identity.Principal, workflow livetest.Workflow) (version string, err error) {
	latest, err := h.config.Store.LatestVersion(ctx, who.Tenant, workflow.Name)
	if err != nil && !errors.Is(err, record.ErrNotFound) {
		return "", err
	}
	version, text := workflow.After(latest)
	if version == latest {
		return version, nil
	}
	_, err = h.config.Engine.Publish(ctx, who, text, nil)
	return version, err
}

// scheduleLiveTests brings the scheduled workflows in line with the tenant's documents. It looks only
// at how things stand, so applying any document again finishes one that was cut short.
func (h *Handler) scheduleLiveTests(ctx context.Context, who identity.Principal) error {
	return h.withLatestLibrary(ctx, who.Tenant, func(library *lightapi.Library) error {
		wanted, err := livetest.Scheduled(library)
		if err != nil {
			return err
		}
		for paging, more := (record.Paging{Limit: 1000}), true; more; more = paging.Cursor != "" {
			page, err := h.config.Store.ListDefinitions(ctx, who.Tenant, record.DefinitionFilter{}, paging)
			if err != nil {
				return err
			}
			for _, d := range page.Items {
				if livetest.IsScheduled(d.Name, d.Version) && !slices.ContainsFunc(wanted, func(w livetest.Workflow) bool { return w.Name == d.Name }) {
					wanted = append(wanted, livetest.Unscheduled(d.Name))
				}
			}
			paging.Cursor = page.NextCursor
		}
		var errs []error
		for _, workflow := range wanted {
			_, err := h.publishLiveTest(ctx, who, workflow)
			errs = append(errs, err)
		}
		return errors.Join(errs...)
	})
}
