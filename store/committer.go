package store

import (
	"context"
	"errors"
	"time"

	"github.com/google/uuid"

	"github.com/light-workflow/light-workflow/internal/metrics"
	"github.com/light-workflow/light-workflow/internal/record"
)

// An append that is larger than maxBatchBytes goes alone.
const (
	maxBatchAppends = 256
	maxBatchBytes   = 4 << 20
)

var errClosed = errors.New("the store is closed")

// pending is an append that waits for the committer.
type pending struct {
	record.Append
	abandoned <-chan struct{}
	outcome   chan error
}

// Append returns nil only once all of a is durable. If ctx ends first, a may still be written, so
// what it points to must not be changed.
func (s *Store) Append(ctx context.Context, a *record.Append) error {
	p := &pending{Append: *a, abandoned: ctx.Done(), outcome: make(chan error, 1)}
	for queue := s.appends; ; queue = nil {
		select {
		case queue <- p:
		case err := <-p.outcome:
			return err
		case <-ctx.Done():
			return ctx.Err()
		case <-s.closed:
			return errClosed
		}
	}
}

// runCommitter never lingers: a batch is whatever arrived while the one before was being written.
func (s *Store) runCommitter(ctx context.Context) {
	var waiting []*pending
	for ctx.Err() == nil {
		if len(waiting) == 0 {
			select {
			case p := <-s.appends:
				waiting = append(waiting, p)
			case <-ctx.Done():
				return
			}
		}
		for len(waiting) < maxBatchAppends && len(s.appends) > 0 {
			waiting = append(waiting, <-s.appends)
		}
		var batch []*pending
		if batch, waiting = nextBatch(waiting); len(batch) > 0 {
			_ = s.commit(ctx, batch) // each append has been told
		}
	}
}

// nextBatch takes what fits, and one append of an instance at most. It drops those that nobody waits for.
func nextBatch(waiting []*pending) (batch, rest []*pending) {
	seen := make(map[uuid.UUID]bool, len(waiting))
	total := 0
	for _, p := range waiting {
		select {
		case <-p.abandoned:
			continue
		default:
		}
		if size := p.size(); seen[p.Instance.ID] || len(batch) > 0 && total+size > maxBatchBytes {
			rest = append(rest, p)
		} else {
			batch, total = append(batch, p), total+size
		}
		seen[p.Instance.ID] = true
	}
	return batch, rest
}

func (p *pending) size() (bytes int) {
	if p.Commit != nil {
		bytes += len(p.Commit.Body)
	}
	if p.Snapshot != nil {
		bytes += len(p.Snapshot.Body)
	}
	for _, payload := range p.Payloads {
		bytes += len(payload.Body)
	}
	for _, task := range p.Tasks {
		bytes += len(task.Summary) + len(task.Detail)
	}
	return bytes
}

// commit gives each append its outcome, and returns the error if the connection was lost. The batch
// may have been written then, so trying it again here could report a win as a conflict: only the
// engine can tell the two apart, by reading back.
func (s *Store) commit(ctx context.Context, batch []*pending) (lost error) {
	began := time.Now()
	won, connected, err := s.attempt(ctx, batch)
	metrics.Commits.WithLabelValues(metrics.Outcome(err == nil)).Observe(time.Since(began).Seconds())
	metrics.CommitSize.Observe(float64(len(batch)))
	if err != nil && connected && len(batch) > 1 {
		for i, p := range batch {
			if lost != nil {
				p.outcome <- lost
			} else {
				lost = s.commit(ctx, batch[i:i+1])
			}
		}
		return lost
	}
	for _, p := range batch {
		if err == nil && !won[p.Instance.ID] {
			p.outcome <- record.ErrConflict
		} else {
			p.outcome <- explain(err)
		}
	}
	if !connected {
		return err
	}
	return nil
}

// attempt writes a batch. If it fails and is still connected, nothing was written.
func (s *Store) attempt(ctx context.Context, batch []*pending) (won map[uuid.UUID]bool, connected bool, err error) {
	ctx, cancel := context.WithTimeout(ctx, statementTimeout)
	defer cancel()
	conn, err := s.reserved.Acquire(ctx)
	if err != nil {
		return nil, false, err
	}
	defer conn.Release()
	won, err = s.writeBatch(ctx, conn.Conn(), column(batch, func(p *pending) *record.Append { return &p.Append }))
	return won, !conn.Conn().IsClosed(), err
}
