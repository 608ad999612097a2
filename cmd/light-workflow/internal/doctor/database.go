package doctor

import (
	"context"
	"fmt"
	"strings"
	"time"

	"github.com/light-workflow/light-workflow/internal/record"
	"github.com/light-workflow/light-workflow/store"
)

// Database checks the server, the schema, the key and the work that waits.
func (r *Report) Database(ctx context.Context, config store.Config) {
	h, err := store.Examine(ctx, config)
	if r.Add("database", err, "PostgreSQL %s", h.Version); err == nil {
		r.server(h)
		r.content(h)
	}
}

func (r *Report) server(h record.Health) {
	switch {
	case h.Standby:
		r.note("durability", Failed, "this is a standby, which takes no writes: name the primary")
	case len(h.Unsafe) > 0:
		r.note("durability", Failed, "a crash can lose what was acknowledged: turn on %s", strings.Join(h.Unsafe, " and "))
	default:
		r.note("durability", OK, "fsync, synchronous_commit and full_page_writes are on")
	}
	if h.Pooled {
		r.note("connections", OK, "a pooler stands before it, so nodes will poll instead of listening")
	} else {
		r.weigh("connections", h.FreeConnections < h.NodeConnections, fmt.Sprintf("%d are free, and a node opens up to %d", h.FreeConnections, h.NodeConnections),
			"raise max_connections, or lower maxConnections")
	}
	r.weigh("clock", h.ClockAhead.Abs() > time.Second, fmt.Sprintf("this machine's and the database's differ by %s", h.ClockAhead.Abs().Round(time.Millisecond)),
		"timers will be off by as much")
	r.weigh("transactions", h.OldestTransaction > 10*time.Minute, fmt.Sprintf("the oldest has been open for %s", h.OldestTransaction.Round(time.Second)),
		"it keeps vacuum from working, which slows every step")
}

func (r *Report) content(h record.Health) {
	if h.Begun {
		r.Add("keys", h.KeyError, "the master key opens this database")
	}
	if !h.Migrated {
		r.Add("schema", h.SchemaError, "serve will migrate it")
		return
	}
	r.note("schema", OK, "it is this release's")
	r.weigh("nodes", h.Nodes == 0, fmt.Sprintf("%d running", h.Nodes), "no instance moves until serve runs")
	r.weigh("jobs", h.JobsBehind > 30*time.Second, fmt.Sprintf("timers and deliveries are %s behind", h.JobsBehind.Round(time.Second)),
		"the nodes are stopped, overloaded or failing, which their logs will show")
	r.weigh("backlog", h.Backlog > 0, fmt.Sprintf("%d instances wait for a node with room", h.Backlog), "if that lasts, add nodes or raise maxInstances")
}
