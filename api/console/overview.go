package console

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/light-workflow/light-workflow/api/client"
)

const (
	// listed is the length of the first page's lists.
	listed = 6
	day    = 24 * time.Hour
)

// tally counts instances by what has become of them.
type tally struct {
	name                                string
	completed, faulted, cancelled, open int
}

func (t *tally) add(c client.ActivityCount) {
	switch c.Status {
	case "completed":
		t.completed += c.Count
	case "faulted":
		t.faulted += c.Count
	case "cancelled":
		t.cancelled += c.Count
	default:
		t.open += c.Count
	}
}

func (t *tally) started() int { return t.completed + t.faulted + t.cancelled + t.open }

type overview struct {
	client.Activity
	total     tally
	bars      []bar
	workflows []*tally
	failures  []client.Instance
}

// home is the overview for those who may see it, and the inbox for everyone else.
func home(v *visit) error {
	if !v.may(client.GetActivity.Method) {
		return showInbox(v)
	}
	activity, err := call(v, client.GetActivity, client.None{})
	if err != nil {
		return err
	}
	failures, err := call(v, client.ListInstances, client.ListInstancesParams{Status: "faulted", Paging: client.Paging{Limit: listed}})
	if err != nil {
		return err
	}
	o := sumUp(activity)
	o.failures = failures.Items
	return v.show(frame{title: "Overview", section: "/"}, overviewPage(v, o))
}

func sumUp(activity client.Activity) *overview {
	o := &overview{Activity: activity}
	byHour, byName := map[time.Duration]*tally{}, map[string]*tally{}
	for _, c := range activity.Counts {
		hour := c.Hour.Sub(activity.Since)
		byHour[hour], byName[c.Name] = cmp.Or(byHour[hour], &tally{}), cmp.Or(byName[c.Name], &tally{name: c.Name})
		for _, t := range []*tally{&o.total, byHour[hour], byName[c.Name]} {
			t.add(c)
		}
	}
	for hour := time.Duration(0); hour < day; hour += time.Hour {
		t := cmp.Or(byHour[hour], &tally{})
		o.bars = append(o.bars, bar{
			title: fmt.Sprintf("%s: %d started, %d faulted", activity.Since.Add(hour).Format("15:04 UTC"), t.started(), t.faulted),
			parts: []part{{"completed", float64(t.completed)}, {"cancelled", float64(t.cancelled)}, {"running", float64(t.open)}, {"faulted", float64(t.faulted)}},
		})
	}
	o.workflows = slices.SortedFunc(maps.Values(byName), func(a, b *tally) int {
		return cmp.Or(b.faulted-a.faulted, b.started()-a.started(), cmp.Compare(a.name, b.name))
	})
	o.workflows = o.workflows[:min(len(o.workflows), 2*listed)]
	return o
}
