package console

import (
	"fmt"
	"slices"
	"time"

	"github.com/light-workflow/light-workflow/api/client"
)

// charted is how many of the latest results a chart shows.
const charted = 40

// results are a schedule's or a live test's latest runs, oldest first. A bar is as tall as its run was long.
type results struct {
	bars     []bar
	from, to time.Time
}

// add takes the runs newest first, as the API lists them.
func (r *results) add(instanceID, status string, began time.Time, d time.Duration) {
	if len(r.bars) == 0 {
		r.to = began
	}
	r.from = began
	r.bars = slices.Insert(r.bars, 0, bar{
		title: fmt.Sprintf("%s: %s, %s", began.Format("2 Jan 15:04 UTC"), status, lasting(d)),
		href:  path("instances", instanceID), parts: []part{{status, float64(max(d, time.Millisecond))}},
	})
}

// cardsPage is short, since each card takes a call of its own.
func (v *visit) cardsPage() client.Paging { return client.Paging{Limit: 12, Cursor: v.query("cursor")} }
