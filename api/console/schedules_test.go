package console_test

import (
	"testing"

	"github.com/light-workflow/light-workflow/internal/identity"
)

const leapDays = "schedule: {cron: 0 9 29 2 *}\ndo: [{count: {set: {n: 1}}}]"

func TestAScheduleIsPausedResumedAndRun(t *testing.T) {
	t.Parallel()
	s := newService(t)
	schedule := "POST /schedules/" + s.Publish("report", leapDays)
	r := newReader(t, s, s.User("olga", identity.Operator))
	r.expect(200, schedule+"/pause", "", "Paused", "no results")
	r.expect(200, schedule+"/resume", "", "29 Feb")
	r.expect(200, schedule+"/run", "", `aria-label="count, completed"`)
	r.expect(200, "GET /schedules", "", `<rect class="completed"`)
	newReader(t, s, s.User("ada", identity.Author)).expect(403, schedule+"/pause", "", "is for operators")
}
