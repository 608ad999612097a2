package console

import (
	"time"

	"github.com/light-workflow/light-workflow/api/client"
	"github.com/light-workflow/light-workflow/internal/problem"
)

type tested struct {
	client.LiveTest
	results results
}

func showLiveTests(v *visit) error {
	page, err := call(v, client.ListLiveTests, client.ListLiveTestsParams{Paging: v.cardsPage()})
	if err != nil {
		return err
	}
	tests := client.Page[tested]{NextCursor: page.NextCursor}
	for _, test := range page.Items {
		runs, err := call(v, client.ListLiveTestRuns, client.ListLiveTestRunsParams{Test: test.ID, Paging: client.Paging{Limit: charted}})
		if err != nil {
			return err
		}
		t := tested{LiveTest: test}
		if len(runs.Items) > 0 {
			t.Last = &runs.Items[0] // Only this list says why a run failed.
		}
		for _, run := range runs.Items {
			if run.Result != "running" {
				t.results.add(run.InstanceID, run.Result, run.StartedAt, time.Duration(run.Millis)*time.Millisecond)
			}
		}
		tests.Items = append(tests.Items, t)
	}
	return v.show(frame{title: "Live tests", section: "/live-tests", source: "/live-tests"}, liveTestsPage(v, tests))
}

func runLiveTest(v *visit) error {
	run, err := call(v, client.RunLiveTest, client.RunLiveTestParams{Test: v.text("test")})
	if v.refusal = problem.As(err); err != nil {
		return showLiveTests(v)
	}
	return v.goTo(path("instances", run.InstanceID))
}
