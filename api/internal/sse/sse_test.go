package sse

import (
	"bufio"
	"context"
	"errors"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"strings"
	"sync/atomic"
	"testing"
	"time"
)

// open returns the stream's body, and a channel that closes once the server is done with it.
func open(t *testing.T, s Stream, produce func(context.Context, func([]Event) error) error) (*bufio.Reader, <-chan struct{}) {
	done := make(chan struct{})
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		defer close(done)
		if err := s.Serve(r.Context(), w, produce); err != nil {
			t.Errorf("the reader's trouble was taken for the server's: %v", err)
		}
	}))
	t.Cleanup(server.Close)
	response, err := http.Get(server.URL)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { response.Body.Close() })
	return bufio.NewReader(response.Body), done
}

func TestAQuietStreamIsKeptAliveUntilItsRightLapses(t *testing.T) {
	t.Parallel()
	var asked atomic.Int64
	s := Stream{KeepAlive: time.Millisecond, Patience: time.Minute, Allowed: func(context.Context) error {
		if asked.Add(1) > 3 {
			return errors.New("expired")
		}
		return nil
	}}
	body, _ := open(t, s, func(ctx context.Context, _ func([]Event) error) error {
		<-ctx.Done()
		return ctx.Err()
	})
	if got, err := io.ReadAll(body); err != nil || string(got) != strings.Repeat(":\n\n", 4) {
		t.Errorf("got %q, %v", got, err)
	}
}

func TestAReaderThatStopsReadingIsDropped(t *testing.T) {
	t.Parallel()
	s := Stream{KeepAlive: time.Hour, Patience: 250 * time.Millisecond, Allowed: func(context.Context) error { return nil }}
	var cause error
	_, done := open(t, s, func(_ context.Context, send func([]Event) error) error {
		for cause == nil {
			cause = send([]Event{{"1", strings.Repeat("x", 1<<20)}})
		}
		return cause
	})
	if <-done; !errors.Is(cause, os.ErrDeadlineExceeded) {
		t.Errorf("it was dropped for %v", cause)
	}
}
