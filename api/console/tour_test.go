package console_test

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/chromedp/chromedp"

	"github.com/light-workflow/light-workflow/api/client"
	"github.com/light-workflow/light-workflow/api/internal/apitest"
	"github.com/light-workflow/light-workflow/internal/identity"
	"github.com/light-workflow/light-workflow/internal/value"
)

// TestTour takes a picture of every page: wide and light, wide and dark, and narrow. It fails for a
// page that is wider than its window, or that has a control without a label.
func TestTour(t *testing.T) {
	folder := os.Getenv("LIGHT_WORKFLOW_SCREENSHOTS")
	if folder == "" {
		t.Skip("set LIGHT_WORKFLOW_SCREENSHOTS to a folder, to get a picture of every page")
	}
	s := newDemo(t)
	olga := s.User("olga", identity.Admin, "manager", "claims-adjuster")
	pages, b := furnish(t, s, olga), signedIn(t, s, olga, "/inbox")
	for name, path := range pages {
		t.Run(name, func(t *testing.T) {
			b.t = t
			b.open(path)
			for _, look := range []struct {
				name, theme string
				width       int64
			}{{"wide", "light", 1280}, {"dark", "dark", 1280}, {"narrow", "light", 390}} {
				check(t, chromedp.Do(b.ctx, chromedp.EmulateViewport(look.width, 860)))
				b.await(`document.documentElement.dataset.theme = %s`, look.theme)
				picture, err := chromedp.Run(b.ctx, chromedp.CaptureScreenshot())
				check(t, err)
				check(t, os.WriteFile(filepath.Join(folder, name+"-"+look.name+".png"), picture, 0o600))
				if fits, _ := chromedp.Run(b.ctx, chromedp.Evaluate[bool](`document.documentElement.scrollWidth <= innerWidth`)); !fits {
					t.Errorf("it does not fit a window of %d pixels", look.width)
				}
			}
			b.await(`shown("input, select, textarea").every((control) => control.labels.length || control.ariaLabel)`)
		})
	}
}

const shipping = `do:
- prepare:
    fork:
      branches:
      - reserveStock:
          for: {each: line, in: .lines}
          do: [{reserve: {set: {reserved: true}}}]
      - checkCredit: {set: {limit: 5000}}
- route:
    switch:
    - large: {when: '$workflow.input.total > 1000', then: approve}
    - small: {then: ship}
- approve: {ask: {prompt: 'Release order 4711, which is over the limit?', mode: confirm, assignment: {role: manager, due: PT0S}}}
- ship:
    try: [{bookCarrier: {call: http, with: {method: post, endpoint: 'http://decisions.example/bookings'}}}]
    catch: {do: [{giveUp: {raise: {error: {type: 'https://example.com/no-carrier', status: 503, detail: no carrier took the booking}}}}]}`

// furnish fills a service with a day's work, and returns its pages by name.
func furnish(t *testing.T, s *apitest.Service, olga apitest.User) map[string]string {
	sam, carla := s.User("sam"), s.User("carla", "claimant")
	start := func(user apitest.User, name, input, wait string) string {
		v, err := value.Decode([]byte(input))
		check(t, err)
		return apitest.Must(t, user, client.Start, client.StartParams{Name: name, Input: v, Wait: wait}).ID
	}
	apitest.Must(t, olga, client.CreateDefinition, client.CreateDefinitionParams{Definition: example(t, "expense.yaml")})
	var expense string
	for _, spent := range []map[string]any{{"amount": 86.5, "purpose": "a train to Leeds"}, {"amount": 1840, "purpose": "two conference tickets"}} {
		details := ask(t, sam, "examples.expense", nil)
		apitest.Must(t, sam, client.CompleteTask, client.CompleteTaskParams{TaskID: details.ID, Value: spent})
		expense = awaitTask(t, olga, details.InstanceID).ID
	}
	apitest.Must(t, olga, client.ClaimTask, client.TaskParams{TaskID: expense})
	apitest.Must(t, sam, client.CommentTask, client.CommentTaskParams{TaskID: expense, Comment: "The early price ends on Friday."})

	const notice = `{"customerId": "CUST-1001", "vehicleId": "VEH-1001", "incidentDate": "2026-02-11", "vehicleDrivable": false,
		"accidentDescription": "A van reversed into my parked car.", "location": "Market Square"}`
	claim := start(carla, "demo.insurance-claim", notice, "")
	chat := start(olga, "demo.insurance-claim", notice, "")
	apitest.Must(t, olga, client.CompleteTask, client.CompleteTaskParams{TaskID: awaitTask(t, olga, chat).ID, Value: "APPROVE", Comment: "The photos bear it out."})
	awaitTask(t, olga, chat)

	order := s.Publish("shipping", shipping)
	held, failed := start(sam, order, `{"lines": [1, 2, 3], "total": 4200}`, ""), start(sam, order, `{"lines": [1], "total": 20}`, "PT1M")
	done := start(olga, s.Publish("hello", "do: [{greet: {explain: {before: Looking you up., success: Found you.}, set: {greeting: Hello}}}]"), "{}", "PT1M")
	stockCatalog(t, olga)
	report := client.ScheduleParams{Name: s.Publish("report", leapDays)}
	for range 5 {
		id := apitest.Must(t, olga, client.RunSchedule, report).ID
		apitest.Must(t, olga, client.GetInstance, client.GetInstanceParams{InstanceID: id, Wait: "PT1M"})
	}
	build := startBuild(t, s, olga)
	build.say(t, 1, "stdout", "compiling 214 files\n")
	build.say(t, 2, "stderr", "warning: unused import\n")
	return map[string]string{
		"runners": "/runners", "log": "/instances/" + build.instanceID,
		"catalog": "/catalog?kind=skill", "agent": "/catalog?kind=agent&name=intake", "endpoint": "/catalog?kind=endpoint&name=customers/get",
		"live-tests": "/live-tests", "schedules": "/schedules",
		"sign-in": "/sign-in", "overview": "/", "inbox": "/inbox", "inbox-empty": "/inbox?q=nothing", "missing": "/tasks/none",
		"task": "/tasks/" + expense, "task-claim": "/tasks/" + awaitTask(t, olga, claim).ID,
		"task-form": "/tasks/" + ask(t, olga, s.Publish("purchase", purchase), nil).ID,
		"start":     "/start", "start-form": "/start/demo.insurance-claim", "chat": "/chat/" + chat, "chat-done": "/chat/" + done,
		"instances": "/instances", "graph": "/instances/" + held + "?task=/do/1/route", "graph-claim": "/instances/" + claim + "?task=/do/3/takeIn/try/0/readNotice",
		"timeline": "/instances/" + failed + "?view=timeline&task=/do/3/ship/try/0/bookCarrier",
		"events":   "/instances/" + claim + "?view=events", "past": "/instances/" + claim + "?view=data&at=9",
		"definitions": "/definitions", "definition": "/definitions/" + order, "source": "/definitions/examples.expense?view=source",
		"editor": "/editor?name=examples.expense", "audit": "/audit", "reference": "/reference",
	}
}

func awaitTask(t *testing.T, user apitest.User, instanceID string) client.Task {
	for _, err := range user.Client.FollowTasks(t.Context()) {
		check(t, err)
		if open := apitest.Must(t, user, client.ListTasks, client.ListTasksParams{InstanceID: instanceID}).Items; len(open) > 0 {
			return open[0]
		}
	}
	panic("the stream ends only with an error")
}
