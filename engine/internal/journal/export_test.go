package journal

import (
	"github.com/light-workflow/light-workflow/engine/machine"
	"github.com/light-workflow/light-workflow/internal/record"
)

// SnapshotNow makes a snapshot that is not due, and adds what it refers to to payloads.
func (j *Journal) SnapshotNow(state *machine.State, payloads map[record.Hash][]byte) *record.Snapshot {
	snapshot := j.snapshot(state)
	for _, p := range j.fresh {
		payloads[p.Hash] = p.Body
	}
	j.fresh = nil
	return snapshot
}
