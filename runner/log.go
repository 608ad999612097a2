package runner

import (
	"sync"
	"time"
	"unicode/utf8"

	"github.com/light-workflow/light-workflow/api/client"
)

const (
	logEvery   = 200 * time.Millisecond
	chunkBytes = 32 << 10
)

// taskLog sends a task's output as it comes, without ever holding the task up. What waits for a
// server that is down is bounded by the limit on output.
type taskLog struct {
	work          *work
	closing, done chan struct{}
	seq           int

	mu      sync.Mutex
	pending []chunk
}

type chunk struct {
	stream string
	text   []byte
}

func newLog(w *work) *taskLog {
	l := &taskLog{work: w, closing: make(chan struct{}), done: make(chan struct{})}
	go func() {
		defer close(l.done)
		for open := true; open; {
			select {
			case <-time.After(logEvery):
			case <-l.closing:
				open = false
			}
			if err := l.flush(); err != nil {
				if w.ctx.Err() == nil {
					w.log.Warn("the rest of a task's log is dropped", "lease", w.lease.ID, "error", err)
				}
				return
			}
		}
	}()
	return l
}

// add keeps one pending chunk for each stream, so that output which alternates costs no more requests.
func (l *taskLog) add(stream, text string) {
	l.mu.Lock()
	defer l.mu.Unlock()
	for i := range l.pending {
		if l.pending[i].stream == stream {
			l.pending[i].text = append(l.pending[i].text, text...)
			return
		}
	}
	l.pending = append(l.pending, chunk{stream, []byte(text)})
}

func (l *taskLog) flush() error {
	l.mu.Lock()
	pending := l.pending
	l.pending = nil
	l.mu.Unlock()
	for _, c := range pending {
		for rest := c.text; len(rest) > 0; {
			cut := min(len(rest), chunkBytes)
			for cut < len(rest) && !utf8.RuneStart(rest[cut]) {
				cut++
			}
			l.seq++
			err := send(l.work, client.AppendLog, func(p client.LeaseParams) client.AppendLogParams {
				return client.AppendLogParams{LeaseParams: p, Seq: l.seq, Stream: c.stream, Text: string(rest[:cut])}
			})
			if err != nil {
				return err
			}
			rest = rest[cut:]
		}
	}
	return nil
}

// close returns once all has been sent, or cannot be.
func (l *taskLog) close() {
	close(l.closing)
	<-l.done
}
