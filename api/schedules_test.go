package api_test

import (
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/light-workflow/light-workflow/api/client"
	"github.com/light-workflow/light-workflow/api/internal/apitest"
	"github.com/light-workflow/light-workflow/internal/identity"
)

const leapDays = "schedule: {cron: 0 9 29 2 *, timezone: Asia/Tokyo, input: {n: 1}}\n" + echoes

func aSchedule(_ *testing.T, w *world) client.ScheduleParams {
	return client.ScheduleParams{Name: w.Publish("scheduled", leapDays)}
}

var (
	_ = guarded(client.ListSchedules, []persona{author, operator, admin}, http.StatusOK, func(t *testing.T, w *world) client.ListSchedulesParams {
		return client.ListSchedulesParams{Name: aSchedule(t, w).Name}
	})
	_ = guarded(client.PauseSchedule, operators, http.StatusNotFound, aSchedule)
	_ = guarded(client.ResumeSchedule, operators, http.StatusNotFound, aSchedule)
	_ = guarded(client.RunSchedule, operators, http.StatusNotFound, aSchedule)
)

func TestSchedulesAreListedControlledAndAudited(t *testing.T) {
	t.Parallel()
	s := apitest.New(t, apitest.Options{})
	admin, name := s.User("ada", identity.Admin), client.ScheduleParams{Name: s.Publish("scheduled", leapDays)}

	listed := apitest.Must(t, admin, client.ListSchedules, client.ListSchedulesParams{}).Items[0]
	if listed.When != "cron 0 9 29 2 * Asia/Tokyo" || len(listed.Next) != 5 || !strings.HasSuffix(listed.Next[4].Format(time.RFC3339), "-02-29T00:00:00Z") {
		t.Errorf("got %+v", listed)
	}
	if paused := apitest.Must(t, admin, client.PauseSchedule, name); !paused.Paused || len(paused.Next) > 0 {
		t.Errorf("got %+v", paused)
	}
	started := apitest.Must(t, admin, client.RunSchedule, name)
	if resumed := apitest.Must(t, admin, client.ResumeSchedule, name); resumed.LastInstanceID != started.ID || !resumed.Next[0].Equal(listed.Next[0]) {
		t.Errorf("got %+v", resumed)
	}
	if started.StartedBy != listed.RunsAs || listed.RunsAs == "ada" {
		t.Errorf("it ran as %s, and the publisher is %s", started.StartedBy, listed.RunsAs)
	}
	var actions []string
	for _, entry := range apitest.Must(t, admin, client.ListAudit, client.ListAuditParams{Actor: "ada", Action: "schedule"}).Items {
		actions = append(actions, entry.Action)
	}
	if got := strings.Join(actions, " "); got != "schedule.resumed schedule.run schedule.paused" {
		t.Errorf("the audit log has %s", got)
	}
	apitest.Refused(t, http.StatusNotFound, admin, client.PauseSchedule, client.ScheduleParams{Name: s.Publish("plain", echoes)})
}

func TestAScheduleGivesNobodyAStartRole(t *testing.T) {
	t.Parallel()
	s := apitest.New(t, apitest.Options{})
	guarded := client.CreateDefinitionParams{Definition: apitest.Workflow("pay", "metadata: {lightWorkflow: {startRoles: [treasurer]}}\n"+leapDays)}
	apitest.Refused(t, http.StatusForbidden, s.User("ada", identity.Author), client.CreateDefinition, guarded)
	apitest.Must(t, s.User("bo", identity.Author, "treasurer"), client.CreateDefinition, guarded)
	apitest.Refused(t, http.StatusForbidden, s.User("cy", identity.Operator), client.RunSchedule, client.ScheduleParams{Name: "test.pay"})
}
