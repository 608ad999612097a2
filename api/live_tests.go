package api

import (
	"cmp"
	"context"
	"slices"

	"github.com/light-workflow/light-workflow/api/client"
	"github.com/light-workflow/light-workflow/api/internal/registry"
	"github.com/light-workflow/light-workflow/engine"
	"github.com/light-workflow/light-workflow/internal/identity"
	"github.com/light-workflow/light-workflow/internal/lightapi"
	"github.com/light-workflow/light-workflow/internal/livetest"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/record"
	"github.com/light-workflow/light-workflow/internal/value"
)

const (
	// countedRuns is how many of a test's latest runs its figures are made of.
	countedRuns = 100
	// maxLiveTestPage is low because each item takes a query of its own.
	maxLiveTestPage = 100
)

// A test's results are the instances of its workflow. Authors see them all, masked as a report is.
func (h *Handler) addLiveTests() {
	registry.Handle(h.registry, client.ListLiveTests, registry.AuthorsOrOperators, h.listLiveTests)
	registry.Handle(h.registry, client.RunLiveTest, registry.AuthorsOrOperators, h.runLiveTest)
	registry.Handle(h.registry, client.ListLiveTestRuns, registry.AuthorsOrOperators, h.listLiveTestRuns)
}

func (h *Handler) runLiveTest(ctx context.Context, who identity.Principal, p client.RunLiveTestParams) (client.LiveTestRun, error) {
	wait, err := parseWait(p.Wait)
	if err != nil {
		return client.LiveTestRun{}, err
	}
	request := engine.StartRequest{Input: value.Merge(p.Input, nil), Wait: wait, Headless: true}
	err = h.withLatestLibrary(ctx, who.Tenant, func(library *lightapi.Library) error {
		test, err := library.Test(p.Test)
		if err != nil {
			return err
		}
		workflow, err := livetest.Compile(library, test, p.Environment)
		if err == nil {
			request.Name = workflow.Name
			request.Version, err = h.publishLiveTest(ctx, who, workflow)
		}
		return err
	})
	if err != nil {
		return client.LiveTestRun{}, err
	}
	instance, err := h.config.Engine.StartInstance(ctx, who, request)
	return client.RunOf(p.Test, showInstance(instance)), err
}

func (h *Handler) listLiveTests(ctx context.Context, who identity.Principal, p client.ListLiveTestsParams) (shown client.Page[client.LiveTest], err error) {
	library, err := h.config.LightAPI.Latest(ctx, who.Tenant)
	if err != nil {
		return shown, err
	}
	p.Limit = min(p.Limit, maxLiveTestPage)
	page, err := slice(slices.DeleteFunc(slices.Clone(library.Tests()), func(t *lightapi.Test) bool { return !t.Under(p.Under) }), p.Paging)
	shown = pageOf(page, func(t *lightapi.Test) client.LiveTest {
		environment := cmp.Or(p.Environment, t.Environment())
		return client.LiveTest{
			ID: t.ID, Summary: t.Summary, Environment: environment, Workflow: livetest.WorkflowName(t, environment),
			Destructive: t.Destructive, Schedule: t.Schedule().Value,
		}
	})
	for i := 0; i < len(shown.Items) && err == nil; i++ {
		err = h.addFigures(ctx, who.Tenant, &shown.Items[i])
	}
	return shown, err
}

func (h *Handler) addFigures(ctx context.Context, tenant string, test *client.LiveTest) error {
	rows, err := h.config.Store.ListInstances(ctx, tenant, record.InstanceFilter{Name: test.Workflow}, record.Paging{Limit: countedRuns})
	var millis []int
	for _, row := range rows.Items {
		if row.Status != record.Completed && row.Status != record.Faulted {
			continue
		}
		run := client.RunOf(test.ID, showRow(row))
		if millis, test.Last = append(millis, run.Millis), cmp.Or(test.Last, &run); row.Status == record.Completed {
			test.Passed++
		}
	}
	if test.Runs = len(millis); test.Runs > 0 {
		slices.Sort(millis)
		test.PassRate, test.MedianMillis, test.MaxMillis = new(float64(test.Passed)/float64(test.Runs)), millis[test.Runs/2], millis[test.Runs-1]
	}
	return err
}

func (h *Handler) listLiveTestRuns(ctx context.Context, who identity.Principal, p client.ListLiveTestRunsParams) (shown client.Page[client.LiveTestRun], err error) {
	library, err := h.config.LightAPI.Library(ctx, who.Tenant)
	if err != nil {
		return shown, err
	}
	test, err := library.Test(p.Test)
	if err != nil {
		return shown, err
	}
	if p.Environment != "" && !slices.Contains(test.Document.Environments(), p.Environment) {
		return shown, problem.Invalid("%s has no environment %q: it has %q", test.Document.Name, p.Environment, test.Document.Environments())
	}
	p.Limit = min(p.Limit, maxLiveTestPage)
	filter := record.InstanceFilter{Name: livetest.WorkflowName(test, cmp.Or(p.Environment, test.Environment()))}
	rows, err := h.config.Store.ListInstances(ctx, who.Tenant, filter, record.Paging(p.Paging))
	shown = pageOf(rows, func(row record.Instance) client.LiveTestRun { return client.RunOf(test.ID, showRow(row)) })
	for i, row := range rows.Items {
		if row.Status == record.Faulted {
			instance, err := h.config.Engine.Instance(ctx, row.Ref, 0)
			if err != nil {
				return shown, err
			}
			shown.Items[i] = client.RunOf(test.ID, showInstance(instance))
		}
	}
	return shown, err
}
