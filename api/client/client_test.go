package client_test

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/light-workflow/light-workflow/api/client"
	"github.com/light-workflow/light-workflow/internal/problem"
)

// These are the servers that misbehave. Package api tests the client against the real one.
func against(t *testing.T, handler http.HandlerFunc) *client.Client {
	server := httptest.NewServer(handler)
	t.Cleanup(server.Close)
	c, err := client.New(server.URL+"/", "token\n", server.Client().Transport)
	if err != nil {
		t.Fatal(err)
	}
	return c
}

func TestFollowResumesAfterTheLastWholeEvent(t *testing.T) {
	t.Parallel()
	var connections atomic.Int64
	c := against(t, func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Content-Type", "text/event-stream")
		switch step := fmt.Sprint(connections.Add(1), " after ", r.Header.Get("Last-Event-ID")); step {
		case "1 after 0":
			fmt.Fprint(w, ":\n\nid: 1\r\ndata: {\"seq\":1}\r\n\r\nid: 2\ndata: {\"seq\":2")
		case "2 after 1":
			w.WriteHeader(http.StatusBadGateway)
		case "3 after 1":
			fmt.Fprint(w, "id: 2\ndata: {\"seq\":2}\n\n")
		case "4 after 2":
			w.WriteHeader(http.StatusNoContent)
		default:
			t.Errorf("connection %s", step)
			w.WriteHeader(http.StatusBadRequest)
		}
	})
	var seqs []int64
	for event, err := range c.Follow(t.Context(), "id", 0) {
		if err != nil {
			t.Fatal(err)
		}
		seqs = append(seqs, event.Seq)
	}
	if !slices.Equal(seqs, []int64{1, 2}) {
		t.Errorf("got %v", seqs)
	}
}

func TestAServerThatIsNotOurs(t *testing.T) {
	t.Parallel()
	for name, handler := range map[string]http.HandlerFunc{
		"a page":     func(w http.ResponseWriter, _ *http.Request) { fmt.Fprint(w, "<html>") },
		"other JSON": func(w http.ResponseWriter, _ *http.Request) { fmt.Fprint(w, "{}") },
		"not found":  http.NotFound,
		"a redirect": func(w http.ResponseWriter, r *http.Request) { http.Redirect(w, r, "/login", http.StatusFound) },
	} {
		c := against(t, handler)
		_, err := client.WhoAmI.Call(t.Context(), c, client.None{})
		errs := []error{err}
		for _, err := range c.Follow(t.Context(), "id", 0) {
			errs = append(errs, err)
		}
		for _, err := range errs {
			if len(errs) != 2 || err == nil || !strings.Contains(err.Error(), "URL") {
				t.Errorf("%s: got %v", name, errs)
			}
		}
	}
}

func TestFollowDoesNotWaitForAServerItNeverReached(t *testing.T) {
	t.Parallel()
	c := against(t, func(w http.ResponseWriter, _ *http.Request) { w.WriteHeader(http.StatusServiceUnavailable) })
	var last error
	for _, err := range c.Follow(t.Context(), "id", 0) {
		last = err
	}
	if !problem.HasStatus(last, http.StatusServiceUnavailable) {
		t.Errorf("got %v", last)
	}
}
