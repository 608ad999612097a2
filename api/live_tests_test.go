package api_test

import (
	"fmt"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/light-workflow/light-workflow/api/client"
	"github.com/light-workflow/light-workflow/api/internal/apitest"
	"github.com/light-workflow/light-workflow/internal/identity"
)

var life = client.RunLiveTestParams{Test: "bank/accounts/life/ann", Wait: "PT1M"}

func TestALiveTestTearsDownWhateverHappens(t *testing.T) {
	t.Parallel()
	s, b, writer := bankService(t)
	passed := apitest.Must(t, writer, client.RunLiveTest, life)
	want := []string{
		`POST /accounts {"owner":"ann"}`, "GET /accounts/a 1", `"params":{"memo":"${x} \\(1) ann"}`, "DELETE /accounts/-32001", "DELETE /accounts/a 1",
	}
	if calls := b.took(); passed.Result != "passed" || !slices.EqualFunc(calls, want, strings.Contains) {
		t.Fatalf("got %+v after %q", passed, calls)
	}

	b.broken.Store(true)
	failed := apitest.Must(t, writer, client.RunLiveTest, life)
	if calls := b.took(); failed.Result != "failed" || !slices.Equal(calls, []string{want[0], want[1], want[4]}) || failed.Version != passed.Version {
		t.Fatalf("got %+v after %q", failed, calls)
	}
	task := apitest.Must(t, s.User("sam", "sre"), client.GetTask, client.TaskParams{TaskID: failed.TaskID})
	for _, part := range []string{"read: 3 checks failed", `expected "ann", actual "nobody"`, "Request: ", "/accounts/a%201", `"iban":"***"`} {
		if !strings.Contains(task.Prompt, part) {
			t.Errorf("the task lacks %s:\n%s", part, task.Prompt)
		}
	}
	results := apitest.Must(t, writer, client.ListLiveTestRuns, client.ListLiveTestRunsParams{Test: life.Test}).Items
	if shown := task.Prompt + results[0].Failure + results[0].Report; strings.Contains(shown, bankKey) || strings.Contains(shown, sessionToken) {
		t.Errorf("a credential is shown:\n%s", shown)
	}
	figures := apitest.Must(t, writer, client.ListLiveTests, client.ListLiveTestsParams{Under: "bank/accounts/life"}).Items[0]
	if len(results) != 2 || results[0].TaskID != task.ID || figures.Runs != 2 || *figures.PassRate != 0.5 || figures.Last.Result != "failed" {
		t.Errorf("got %+v and %+v", results, figures)
	}

	apitest.Refused(t, 422, writer, client.RunLiveTest, client.RunLiveTestParams{Test: life.Test, Environment: "prod"})
	apitest.Refused(t, 403, s.User("max"), client.Start, client.StartParams{Name: figures.Workflow})
}

func TestFailuresOnTwoNodesShareOneTaskWhileItIsOpen(t *testing.T) {
	t.Parallel()
	s, b, writer := bankService(t)
	second := apitest.New(t, apitest.Options{Beside: s}).Bearer(writer.Token)
	sam := s.User("sam", "sre")
	b.broken.Store(true)
	for round := range 2 {
		var runs sync.WaitGroup
		for _, user := range []apitest.User{writer, second, writer, second} {
			runs.Go(func() {
				if run, err := client.RunLiveTest.Call(t.Context(), user.Client, life); err != nil || run.TaskID == "" {
					t.Errorf("got %+v, %v", run, err)
				}
			})
		}
		runs.Wait()
		open := apitest.Must(t, sam, client.ListTasks, client.ListTasksParams{}).Items
		if len(open) != 1 {
			t.Fatalf("round %d left %d tasks", round, len(open))
		}
		closed := apitest.Must(t, sam, client.CompleteTask, client.CompleteTaskParams{TaskID: open[0].ID, Value: "FIXED"})
		if comments := slices.DeleteFunc(closed.Trail, func(s client.TaskStep) bool { return s.Type != "task.commented" }); len(comments) != 3 {
			t.Errorf("round %d: four failures gave %d comments", round, len(comments))
		}
	}
}

func TestAChangedTestIsTheLatestVersion(t *testing.T) {
	t.Parallel()
	_, b, writer := bankService(t)
	var versions []string
	for _, owner := range []string{"ann", "bob", "ann"} {
		text := strings.NewReplacer("BASE", b.URL, "input: {owner: ann}", "input: {owner: "+owner+"}").Replace(bankDocument)
		apitest.Must(t, writer, client.ApplyLightAPI, client.ApplyLightAPIParams{Document: text})
		versions = append(versions, apitest.Must(t, writer, client.RunLiveTest, life).Version)
	}
	if !strings.HasPrefix(versions[1], "2.0.0+") || versions[2] != "3"+versions[0][1:] {
		t.Errorf("got %q", versions)
	}
}

func TestAScheduledTestRunsUntilItsScheduleIsTakenAway(t *testing.T) {
	t.Parallel()
	s, b, writer := bankService(t)
	b.broken.Store(true)
	scheduled := func(schedule string) client.ApplyLightAPIParams {
		settings := "  life:\n    metadata: {lightWorkflow: {liveTest: {schedule: " + schedule + "}}}\n"
		return client.ApplyLightAPIParams{Document: strings.NewReplacer("BASE", b.URL, "  life:\n", settings).Replace(bankDocument)}
	}
	line := strings.Count(bankDocument[:strings.Index(bankDocument, "  life:")], "\n") + 2
	for _, bad := range []string{"{cron: often}", "{cron: '0 9 * * *', timezone: Mars/Base}", "{on: {one: {with: {type: a}}}}"} {
		if p := apitest.Refused(t, 422, writer, client.ApplyLightAPI, scheduled(bad)); !strings.Contains(p.Detail, fmt.Sprintf("definition:%d:", line)) {
			t.Errorf("%s: %s", bad, p.Detail)
		}
	}
	apitest.Must(t, writer, client.ApplyLightAPI, scheduled("{every: PT1H, input: {owner: bob}}"))
	apitest.Must(t, writer, client.ApplyLightAPI, scheduled("{cron: '0 9 29 2 *', timezone: Europe/Berlin, input: {owner: eve}}"))
	schedules := apitest.Must(t, writer, client.ListSchedules, client.ListSchedulesParams{}).Items
	if len(schedules) != 1 || !strings.Contains(schedules[0].When, "0 9") {
		t.Fatalf("got %+v", schedules)
	}
	operator := s.User("olga", identity.Operator)
	fired := apitest.Must(t, operator, client.RunSchedule, client.ScheduleParams{Name: schedules[0].Name})
	apitest.Must(t, operator, client.GetInstance, client.GetInstanceParams{InstanceID: fired.ID, Wait: "PT1M"})
	results := apitest.Must(t, writer, client.ListLiveTestRuns, client.ListLiveTestRunsParams{Test: life.Test}).Items
	if len(results) != 1 || results[0].TaskID == "" || !strings.Contains(results[0].Report, `expected "eve"`) {
		t.Fatalf("got %+v", results)
	}
	if run := apitest.Must(t, operator, client.RunLiveTest, life); run.Version != schedules[0].Version || run.TaskID != results[0].TaskID {
		t.Errorf("a run on demand shares the version and the task: %+v", run)
	}

	apitest.Must(t, writer, client.RetireLightAPI, client.RetireLightAPIParams{Name: "bank/accounts"})
	if left := apitest.Must(t, writer, client.ListSchedules, client.ListSchedulesParams{}).Items; len(left) > 0 {
		t.Errorf("got %+v", left)
	}
}
