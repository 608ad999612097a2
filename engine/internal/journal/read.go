package journal

import (
	"cmp"
	"context"
	"fmt"
	"iter"
	"time"

	"github.com/light-workflow/light-workflow/engine/machine"
	"github.com/light-workflow/light-workflow/internal/identity"
	"github.com/light-workflow/light-workflow/internal/record"
	"github.com/light-workflow/light-workflow/internal/value"
)

const (
	// commitsAtOnce is the page in which a long log is read.
	commitsAtOnce = 200
	// mostRead bounds the payloads that are kept while reading along a log.
	mostRead = 64 << 20
)

type storedCommit struct {
	Format int           `json:"format"`
	Events []storedEvent `json:"events"`
}

type storedEvent struct {
	Type      string `json:"type"`
	Execution int64  `json:"of"`
	// At is in microseconds since 1970. It is left out where it is the same as the event's before.
	At      int64  `json:"at"`
	Actor   string `json:"by"`
	Task    string `json:"task"`
	Conceal any    `json:"conceal"`
	Data    any    `json:"data"`
}

// Events reads the events above after, up to the one numbered last. It does not check the chain.
func (j *Journal) Events(ctx context.Context, after, last int64) iter.Seq2[machine.Event, error] {
	return func(yield func(machine.Event, error) bool) {
		for c, err := range j.commits(ctx, after, last) {
			if err != nil {
				yield(machine.Event{}, err)
				return
			}
			for e, err := range j.eventsOf(ctx, c, after) {
				if !yield(e, err) || err != nil || e.Seq == last {
					return
				}
			}
		}
	}
}

func (j *Journal) commits(ctx context.Context, after, last int64) iter.Seq2[record.Commit, error] {
	return func(yield func(record.Commit, error) bool) {
		for after < last {
			page, err := j.storage.Commits(ctx, j.ref, after, commitsAtOnce)
			if err != nil {
				yield(record.Commit{}, err)
			}
			if len(page) == 0 {
				return
			}
			for _, c := range page {
				if after >= last || !yield(c, nil) {
					return
				}
				after = c.Last
			}
		}
	}
}

// eventsOf gives those of c's events that are above after. It reads the payloads of one at a time.
func (j *Journal) eventsOf(ctx context.Context, c record.Commit, after int64) iter.Seq2[machine.Event, error] {
	return func(yield func(machine.Event, error) bool) {
		var stored storedCommit
		if err := j.decode(c.Body, &stored); err != nil {
			yield(machine.Event{}, damage(c.First, "the commit of events %d to %d cannot be read", c.First, c.Last))
			return
		}
		if stored.Format != format {
			yield(machine.Event{}, fmt.Errorf("event %d is stored in format %d, and this release reads format %d", c.First, stored.Format, format))
			return
		}
		var at int64
		for i, s := range stored.Events {
			at = cmp.Or(s.At, at)
			e := machine.Event{
				Seq: c.First + int64(i), Time: time.UnixMicro(at).UTC(),
				Actor: cmp.Or(s.Actor, identity.Engine), Execution: s.Execution, Task: s.Task,
			}
			if e.Seq <= after {
				continue
			}
			if err := j.restore(ctx, &e, s); !yield(e, err) || err != nil {
				return
			}
		}
	}
}

func (j *Journal) restore(ctx context.Context, e *machine.Event, s storedEvent) error {
	if j.read > mostRead {
		j.parts, j.read = nil, 0
	}
	if err := j.fetch(ctx, []any{s.Conceal, s.Data}, e.Seq); err != nil {
		return err
	}
	e.Conceal, _ = j.unpack(s.Conceal).([]any)
	data, _ := j.unpack(s.Data).(map[string]any)
	return e.Restore(s.Type, data)
}

// decode reads a body, and leaves the values in it packed.
func (j *Journal) decode(body []byte, into any) error {
	plain, err := j.unseal(body)
	if err != nil {
		return err
	}
	return value.DecodeInto(plain, into)
}
