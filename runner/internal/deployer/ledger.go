package deployer

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"sync"
	"time"

	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/value"
	"github.com/light-workflow/light-workflow/runner/internal/deployer/manifest"
)

// keptRecords is how many revisions of a deployment can be rolled back to.
const keptRecords = 20

// record is one apply or rollback. It holds Secrets, so only About ever leaves the runner.
type record struct {
	About revision `json:"about"`
	// Key is the task's.
	Key       string           `json:"key"`
	Resources []map[string]any `json:"resources"`
}

type revision struct {
	Revision          int    `json:"revision"`
	RequestID         string `json:"requestId"`
	StartedAt         string `json:"startedAt"`
	Succeeded         bool   `json:"succeeded"`
	ManifestHash      string `json:"manifestHash"`
	TemplateCommitSHA string `json:"templateCommitSha"`
	RolledBackTo      int    `json:"rolledBackTo,omitempty"`
}

func (r record) resources() (resources []manifest.Resource) {
	for _, object := range r.Resources {
		resources = append(resources, object)
	}
	return resources
}

// ledger is the folder with one deployment's records.
type ledger string

func (d *deployment) ledger() ledger {
	return ledger(filepath.Join(d.locate(d.RecordDir), d.request.Namespace, d.request.HostID, d.request.InstanceID))
}

func (l ledger) file(revision int) string {
	return filepath.Join(string(l), fmt.Sprintf("%09d.json", revision))
}

// read returns the records, oldest first.
func (l ledger) read() (records []record, _ error) {
	entries, err := os.ReadDir(string(l))
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, err
	}
	for _, entry := range entries {
		file := filepath.Join(string(l), entry.Name())
		if filepath.Ext(file) != ".json" {
			continue
		}
		var r record
		if text, err := os.ReadFile(file); errors.Is(err, fs.ErrNotExist) {
			continue // status reads while an apply drops old records
		} else if err != nil || value.DecodeInto(text, &r) != nil {
			return nil, problem.Runtime.New("the runner cannot read its record %s: restore or remove it", file)
		}
		records = append(records, r)
	}
	return records, nil
}

// begin numbers and writes a record. Another try at the last task takes the place of the first.
func (l ledger) begin(r *record) error {
	records, err := l.read()
	if err != nil {
		return err
	}
	r.About.Revision, r.About.StartedAt = 1, time.Now().UTC().Format(time.RFC3339)
	lastGood := 0
	for _, earlier := range records {
		if r.About.Revision = earlier.About.Revision; earlier.Key != r.Key {
			r.About.Revision++
		}
		if earlier.About.Succeeded {
			lastGood = earlier.About.Revision
		}
	}
	err = l.write(*r)
	for _, old := range records {
		// A run of failures must not push out what a rollback needs.
		if n := old.About.Revision; err == nil && n <= r.About.Revision-keptRecords && n != lastGood {
			err = os.Remove(l.file(n))
		}
	}
	return err
}

// write leaves the whole record or none of it, even if the machine goes down.
func (l ledger) write(r record) error {
	if err := os.MkdirAll(string(l), 0o700); err != nil {
		return err
	}
	file, err := os.OpenFile(filepath.Join(string(l), "next"), os.O_WRONLY|os.O_CREATE|os.O_TRUNC, 0o600)
	if err != nil {
		return err
	}
	_, err = file.Write(value.Encode(value.From(r)))
	if err := errors.Join(err, file.Sync(), file.Close()); err != nil {
		return err
	}
	return os.Rename(file.Name(), l.file(r.About.Revision))
}

func (l ledger) erase() error { return os.RemoveAll(string(l)) }

// turns lets one task at a time change a deployment.
type turns struct{ taken sync.Map }

func (t *turns) take(ctx context.Context, l ledger) (done func(), _ error) {
	for mine := make(chan struct{}); ; {
		other, busy := t.taken.LoadOrStore(l, mine)
		if !busy {
			return func() { t.taken.Delete(l); close(mine) }, nil
		}
		select {
		case <-other.(chan struct{}):
		case <-ctx.Done():
			return nil, ctx.Err()
		}
	}
}
