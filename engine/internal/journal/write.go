package journal

import (
	"fmt"
	"strconv"
	"time"

	"github.com/light-workflow/light-workflow/engine/machine"
	"github.com/light-workflow/light-workflow/internal/identity"
	"github.com/light-workflow/light-workflow/internal/record"
	"github.com/light-workflow/light-workflow/internal/value"
)

// A snapshot is due once a load would have to read this much past the last one.
const (
	tailEvents = 500
	tailBytes  = 4 << 20
)

// tail is what a load must read past the snapshot, with the state's breadth when that was last asked.
type tail struct{ events, bytes, breadth int }

// Write fills in the log's part of an append. state is after the events.
func (j *Journal) Write(a *record.Append, state *machine.State, events []machine.Event) {
	c := &record.Commit{First: j.seq + 1, Last: state.Seq, Body: j.seal(j.encode(events))}
	c.MAC = j.keys.Sign(j.message(forCommit, c.First, c.Last, j.mac, c.Body))
	j.seq, j.mac = c.Last, c.MAC
	a.Commit, a.Instance.Seq, a.Instance.MAC = c, c.Last, j.keys.Sign(j.head())

	j.tail.events += len(events)
	j.tail.bytes += len(c.Body)
	j.Snapshot(a, state)
}

// Snapshot adds one to an append if it is due, and the payloads that are not stored yet.
func (j *Journal) Snapshot(a *record.Append, state *machine.State) {
	for _, p := range j.fresh {
		j.tail.bytes += len(p.Body)
	}
	if (j.tail.events >= tailEvents || j.tail.bytes >= tailBytes) && j.tail.events >= j.tail.breadth {
		// A wide state costs more to write, so it is written less often.
		if j.tail.breadth = state.Breadth(); j.tail.events >= j.tail.breadth {
			a.Snapshot, j.tail = j.snapshot(state), tail{}
		}
	}
	a.Payloads, j.fresh = j.fresh, nil
}

// encode writes storedCommit by hand, since this is the hot path.
func (j *Journal) encode(events []machine.Event) []byte {
	out := strconv.AppendInt(append(make([]byte, 0, 1024), `{"format":`...), format, 10)
	var at time.Time
	out = appendEach(append(out, `,"events":`...), events, func(out []byte, e machine.Event) []byte {
		out = value.AppendString(append(out, `{"type":`...), e.Type())
		out = strconv.AppendInt(append(out, `,"of":`...), e.Execution, 10)
		if !e.Time.Equal(at) {
			at = e.Time
			out = strconv.AppendInt(append(out, `,"at":`...), at.UnixMicro(), 10)
		}
		if e.Actor != identity.Engine {
			out = value.AppendString(append(out, `,"by":`...), e.Actor)
		}
		if e.Task != "" {
			out = value.AppendString(append(out, `,"task":`...), e.Task)
		}
		if len(e.Conceal) > 0 {
			out = j.pack(append(out, `,"conceal":`...), e.Conceal)
		}
		return append(j.packLevels(append(out, `,"data":`...), e.Data(), 1), '}')
	})
	return append(out, '}')
}

// snapshot is signed too, or whoever could edit it could steer the instance without touching the log.
func (j *Journal) snapshot(state *machine.State) *record.Snapshot {
	// Executions change all the time, and as payloads they would outlive the snapshot. So they are
	// kept in place down to their fields, as the state is down to its own.
	fields := state.Snapshot()
	out := j.packLevels(fmt.Appendf(nil, `{"format":%d,"open":`, format), fields["open"], 2)
	delete(fields, "open")
	body := j.seal(append(j.packLevels(append(out, `,"state":`...), fields, 1), '}'))
	mac := j.keys.Sign(j.message(forSnapshot, j.seq, j.seq, j.mac, body))
	return &record.Snapshot{Seq: j.seq, Body: append(appendSized(appendSized(nil, mac), j.mac), body...)}
}
