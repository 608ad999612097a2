package models

import (
	"cmp"
	"context"
	"math/rand/v2"
	"net/http"
	"time"

	"github.com/light-workflow/light-workflow/internal/outbound"
	"github.com/light-workflow/light-workflow/internal/problem"
)

const (
	firstBackoff = 250 * time.Millisecond
	// longestWait is the longest Retry-After that is waited for in memory. Past it the next target is
	// tried, and the last one's error keeps the header for the caller, who may wait durably.
	longestWait = 30 * time.Second
)

// Router takes requests down routes.
type Router struct {
	Driver   Driver
	Outbound *outbound.Client
}

// Try is one request to one model.
type Try struct {
	Provider string `json:"provider"`
	Model    string `json:"model,omitempty"`
	// Status and Error are zero for the try that was answered.
	Status int    `json:"status,omitempty"`
	Error  string `json:"error,omitempty"`
}

// Complete gets a reply from the first target that gives one. caller.Secrets must hold those of
// route.Secrets() that exist. It returns every try, in order, also with an error. That is a problem
// which holds no key, or else ctx's or request.Stream's own error.
//
// Nothing is tried again once text has been streamed.
func (r Router) Complete(ctx context.Context, caller outbound.Caller, route *Route, request Request) (reply Reply, tries []Try, err error) {
	if route.IsMock() {
		return Reply{}, nil, problem.Configuration.New("the model route %q is a mock, which only a task's mockOutput can answer", route.Name)
	}
	request.MaxTokens = min(cmp.Or(request.MaxTokens, route.MaxOutputTokens), route.MaxOutputTokens)
	var streamed bool
	var streamErr error
	if stream := request.Stream; stream != nil {
		request.Stream = func(text string) error {
			if text != "" {
				streamed, streamErr = true, stream(text)
			}
			return streamErr
		}
	}
	var failure *problem.Problem
	for _, target := range route.Targets {
		for retry := 0; ; retry++ {
			reply, failure = r.try(ctx, caller, target, time.Duration(route.TimeoutMillis)*time.Millisecond, request)
			if failure == nil {
				return reply, append(tries, Try{Provider: target.Provider, Model: target.Model}), nil
			}
			tries = append(tries, Try{target.Provider, target.Model, failure.Status, failure.Detail})
			if err := cmp.Or(streamErr, ctx.Err()); err != nil {
				return Reply{}, tries, err
			}
			if streamed || isRequestAtFault(failure) {
				return Reply{}, tries, failure
			}
			if retry == route.Retries || !wait(ctx, failure, retry) {
				break
			}
		}
	}
	return Reply{}, tries, failure
}

// isRequestAtFault reports whether a provider turned down what was asked, as the next one would.
func isRequestAtFault(p *problem.Problem) bool {
	return p.Type == problem.Communication.Type() &&
		(p.Status == http.StatusBadRequest || p.Status == http.StatusRequestEntityTooLarge || p.Status == http.StatusUnprocessableEntity)
}

// wait reports whether the same target should be tried again, once it is time to.
func wait(ctx context.Context, p *problem.Problem, retry int) bool {
	backoff := firstBackoff << retry
	delay := max(p.RetryAfter(), backoff+rand.N(backoff/2)) //nolint:gosec // jitter need not be secret
	deadline, limited := ctx.Deadline()
	if !p.Transient() && p.Status != http.StatusInternalServerError || delay > longestWait || limited && time.Until(deadline) < delay {
		return false
	}
	select {
	case <-ctx.Done():
		return false
	case <-time.After(delay):
		return true
	}
}
