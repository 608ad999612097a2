package api_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/light-workflow/light-workflow/api/client"
	"github.com/light-workflow/light-workflow/api/internal/apitest"
	"github.com/light-workflow/light-workflow/internal/identity"
)

func TestAHeadlessRunAnswersOnlyWhatItsStarterCould(t *testing.T) {
	t.Parallel()
	s := apitest.New(t, apitest.Options{})
	approver, root := s.User("ann", "approver"), s.User("root", identity.Admin)
	const approve = "{approve: {ask: {prompt: p, mode: approval, assignment: {role: approver}}}}"
	asks := s.Publish("asks", "do: ["+approve+"]")
	yes := map[string]any{"approve": "APPROVED", "again": "APPROVED"}
	for name, c := range map[string]struct {
		do      string
		user    apitest.User
		answers map[string]any
		want    string
	}{
		"child":     {"{sub: {run: {workflow: {namespace: test, name: asks}}}}", approver, yes, "completed"},
		"default":   {"{name: {ask: {prompt: p, default: d}}}", root, nil, "completed"},
		"neither":   {approve, approver, nil, "has no default and was given no answer"},
		"misfit":    {approve, approver, map[string]any{"approve": "MAYBE"}, "is not valid"},
		"admin":     {"{t: {try: [" + approve + "], catch: {do: [{fine: {set: {a: 1}}}]}}}", root, map[string]any{"approve": "APPROVED"}, "only what its starter could"},
		"four-eyes": {approve + ", {again: {ask: {prompt: p, mode: approval, assignment: {role: approver, exclude: ['${ .answeredBy }']}}}}", approver, yes, "only what its starter could"},
	} {
		params := client.StartParams{Name: s.Publish(name, "do: ["+c.do+"]"), Headless: true, Answers: c.answers, Wait: "PT1M"}
		if got := apitest.Must(t, c.user, client.Start, params); got.Status != c.want && (got.Error == nil || !strings.Contains(got.Error.Detail, c.want)) {
			t.Errorf("%s: got %s, %v", name, got.Status, got.Error)
		}
	}

	params := client.StartParams{Name: asks, Headless: true, Answers: map[string]any{"approve": "REJECTED"}, Wait: "PT1M"}
	instance := apitest.Must(t, approver, client.Start, params)
	events := apitest.Must(t, approver, client.GetEvents, client.GetEventsParams{InstanceID: instance.ID}).Items
	answered := events[slices.IndexFunc(events, func(e client.Event) bool { return e.Type == "task.answered" })]
	if answered.Actor != identity.Engine || answered.Data["headless"] != true || answered.Data["value"] != "REJECTED" || events[0].Data["answers"] != "***" {
		t.Errorf("got %+v after %+v", answered, events[0])
	}
	params.Answers = map[string]any{"aprove": "APPROVED"}
	apitest.Refused(t, 422, approver, client.Start, params)
	params.Headless, params.Answers = false, map[string]any{"approve": "APPROVED"}
	apitest.Refused(t, 422, approver, client.Start, params)
}
