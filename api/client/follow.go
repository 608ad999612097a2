package client

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"iter"
	"net/http"
	"net/url"
	"strconv"
	"strings"
	"time"

	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/value"
)

const (
	// patience is how long Follow goes on without hearing from the server, which sends something
	// every 15 seconds.
	patience     = 2 * time.Minute
	longestQuiet = 45 * time.Second
	longestPause = 3 * time.Second
)

var (
	errDone       = errors.New("nothing more to follow")
	errUnreadable = errors.New("the stream of events cannot be read")
)

// Follow yields an instance's events above after, once each and in order, until the instance has
// ended. Once it has reached the server it rides out lost connections and restarts of up to two
// minutes. An error is the last thing that it yields.
func (c *Client) Follow(ctx context.Context, instanceID string, after int64) iter.Seq2[Event, error] {
	return func(yield func(Event, error) bool) {
		f := follower{client: c, instanceID: instanceID, after: after, yield: yield}
		if err := f.run(ctx); err != nil {
			yield(Event{}, err)
		}
	}
}

type follower struct {
	client     *Client
	instanceID string
	after      int64
	heard      time.Time
	yield      func(Event, error) bool
}

func (f *follower) run(ctx context.Context) error {
	for pause := time.Duration(0); ; {
		before := f.after
		err := f.connect(ctx)
		switch p := problem.As(err); {
		case errors.Is(err, errDone):
			return nil
		case ctx.Err() != nil:
			return ctx.Err()
		case p != nil && !p.Transient(), errors.Is(err, errUnreadable), time.Since(f.heard) > patience:
			return err
		case f.after > before:
			pause = 0
		default:
			pause = min(2*pause+50*time.Millisecond, longestPause)
		}
		select {
		case <-time.After(pause):
		case <-ctx.Done():
			return ctx.Err()
		}
	}
}

// connect reads one stream to its end. That end does not say whether the instance has ended: the
// next connection's 204 does.
func (f *follower) connect(ctx context.Context) error {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	quiet := time.AfterFunc(longestQuiet, cancel)
	defer quiet.Stop()

	header := http.Header{"Accept": {"text/event-stream"}, "Last-Event-Id": {strconv.FormatInt(f.after, 10)}}
	response, err := f.client.send(ctx, http.MethodGet, "/v1/instances/"+url.PathEscape(f.instanceID)+"/events/stream", header, nil)
	if err != nil {
		return err
	}
	defer response.Body.Close()
	if response.StatusCode == http.StatusNoContent {
		return errDone
	}
	if !strings.HasPrefix(response.Header.Get("Content-Type"), "text/event-stream") {
		return fmt.Errorf("%w: it is not text/event-stream, so check the server's URL", errUnreadable)
	}
	f.heard = time.Now()

	lines := bufio.NewScanner(response.Body)
	lines.Buffer(nil, maxReply)
	// An event counts only at the blank line after it, since a connection can break anywhere.
	var data []byte
	for lines.Scan() {
		if text, ok := bytes.CutPrefix(lines.Bytes(), []byte("data:")); ok {
			data = append(data, text...)
		} else if len(lines.Bytes()) == 0 && len(data) > 0 {
			quiet.Stop()
			if err := f.pass(data); err != nil {
				return err
			}
			data = data[:0]
		}
		f.heard = time.Now()
		quiet.Reset(longestQuiet)
	}
	if errors.Is(lines.Err(), bufio.ErrTooLong) {
		return fmt.Errorf("%w: an event is longer than %d bytes", errUnreadable, maxReply)
	}
	return io.ErrUnexpectedEOF
}

func (f *follower) pass(data []byte) error {
	var event Event
	v, err := value.Decode(data)
	if err == nil {
		err = value.Into(v, &event)
	}
	if err != nil {
		return fmt.Errorf("%w: %w", errUnreadable, err)
	}
	f.after = event.Seq
	if !f.yield(event, nil) {
		return errDone
	}
	return nil
}
