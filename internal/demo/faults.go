package demo

import (
	"net/http"
	"slices"
	"strings"
	"sync"
)

// The ways in which a request can be made to fail.
const (
	unavailable = "unavailable" // 503, and nothing is done
	lost        = "lost"        // the work is done, and the connection drops before the response
)

const maxFaultyPaths = 100

// faults spoils the next requests to a path, as POST /faults has planned.
type faults struct {
	next http.Handler

	mu      sync.Mutex
	planned map[string][]string
}

func (f *faults) plan(w http.ResponseWriter, r *http.Request) {
	var plan struct {
		Path string   `json:"path"`
		Next []string `json:"next"`
	}
	if read(w, r, &plan) == nil {
		return
	}
	f.mu.Lock()
	defer f.mu.Unlock()
	switch {
	case !strings.HasPrefix(plan.Path, "/") || slices.ContainsFunc(plan.Next, func(s string) bool { return s != unavailable && s != lost }):
		refuse(w, http.StatusUnprocessableEntity, `send {"path": "/offer-decisions", "next": ["unavailable", "lost"]}`)
	case len(f.planned) >= maxFaultyPaths:
		refuse(w, http.StatusInsufficientStorage, "too many paths have faults planned")
	default:
		f.planned[plan.Path] = plan.Next
		reply(w, http.StatusOK, plan)
	}
}

func (f *faults) take(path string) (fault string) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if next := f.planned[path]; len(next) > 0 {
		fault, f.planned[path] = next[0], next[1:]
	}
	if len(f.planned[path]) == 0 {
		delete(f.planned, path)
	}
	return fault
}

func (f *faults) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	switch f.take(r.URL.Path) {
	case unavailable:
		refuse(w, http.StatusServiceUnavailable, "a planned fault")
	case lost:
		f.next.ServeHTTP(unheard{}, r)
		panic(http.ErrAbortHandler)
	default:
		f.next.ServeHTTP(w, r)
	}
}

// unheard is a response that reaches nobody.
type unheard struct{}

func (unheard) Header() http.Header         { return http.Header{} }
func (unheard) Write(p []byte) (int, error) { return len(p), nil }
func (unheard) WriteHeader(int)             {}
