// Package sse writes server-sent events.
package sse

import (
	"context"
	"fmt"
	"net/http"
	"sync"
	"time"

	"github.com/light-workflow/light-workflow/internal/value"
)

// Event is one entry of a stream. ID has no line break, and Data is one of our structures.
type Event struct {
	ID   string
	Data any
}

// Stream is a response of server-sent events.
type Stream struct {
	// Allowed is asked before anything is written, and its error ends the stream.
	Allowed func(context.Context) error
	// KeepAlive is the time between the comments that keep proxies from dropping a quiet stream.
	KeepAlive time.Duration
	// Patience is how long the reader may take over one event. Nothing is queued for a slow one.
	Patience time.Duration
}

// Serve answers with what produce sends. It returns produce's error, unless that came of the reader
// leaving, lagging or losing its right.
func (s Stream) Serve(ctx context.Context, w http.ResponseWriter, produce func(ctx context.Context, send func([]Event) error) error) error {
	ctx, cancel := context.WithCancel(ctx)
	var ticking sync.WaitGroup
	defer ticking.Wait()
	defer cancel()

	var mu sync.Mutex
	send := func(events []Event) error {
		mu.Lock()
		defer mu.Unlock()
		err := s.Allowed(ctx)
		if err == nil {
			err = s.write(w, events)
		}
		if err != nil {
			cancel()
		}
		return err
	}

	w.Header().Set("Content-Type", "text/event-stream")
	w.Header().Set("X-Accel-Buffering", "no")
	if s.write(w, nil) != nil {
		cancel()
	}
	ticking.Go(func() {
		for {
			select {
			case <-ctx.Done():
				return
			case <-time.After(s.KeepAlive):
				_ = send(nil) // It has ended ctx if it failed.
			}
		}
	})
	if err := produce(ctx, send); ctx.Err() == nil {
		return err
	}
	return nil
}

// write sends a comment if there are no events.
func (s Stream) write(w http.ResponseWriter, events []Event) error {
	connection := http.NewResponseController(w)
	put := func(format string, args ...any) error {
		_ = connection.SetWriteDeadline(time.Now().Add(s.Patience))
		_, err := fmt.Fprintf(w, format, args...)
		return err
	}
	if len(events) == 0 {
		if err := put(":\n\n"); err != nil {
			return err
		}
	}
	for _, event := range events {
		if err := put("id: %s\ndata: %s\n\n", event.ID, value.Encode(value.From(event.Data))); err != nil {
			return err
		}
	}
	return connection.Flush()
}
