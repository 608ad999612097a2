package models_test

import (
	"context"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/light-workflow/light-workflow/internal/limits"
	"github.com/light-workflow/light-workflow/internal/models"
	"github.com/light-workflow/light-workflow/internal/outbound"
	"github.com/light-workflow/light-workflow/internal/problem"
)

const routes = `models:
  providers:
    first: {type: compatible, baseUrl: "http://first.test/v1"}
    second: {type: compatible, baseUrl: "http://second.test/v1", secret: key}
  routes:
    fast: {provider: first, model: a, retries: 1, fallbacks: [{provider: second, model: b}]}
`

func TestARouteRetriesAndFallsBack(t *testing.T) {
	t.Parallel()
	compiled, err := models.Compile("routes.yaml", []byte(routes), limits.Default())
	if err != nil {
		t.Fatal(err)
	}
	status := func(code int, after time.Duration) error { return problem.Status(code, nil, after, "no") }
	for name, c := range map[string]struct {
		failures      []error
		streams, bare bool
		tried         string
		status        int
		waited        time.Duration
	}{
		"Retry-After is waited for":  {failures: []error{status(429, 9*time.Second)}, tried: "aa", waited: 9 * time.Second},
		"a long one is not":          {failures: []error{status(429, time.Hour)}, tried: "ab"},
		"retries run out":            {failures: []error{status(503, 0), status(500, 0)}, tried: "aab"},
		"a bad key is not retried":   {failures: []error{status(401, 0)}, tried: "ab"},
		"a bad request goes nowhere": {failures: []error{status(400, 0)}, tried: "a", status: 400},
		"the last error is given":    {failures: []error{status(404, 0), status(429, time.Hour)}, tried: "ab", status: 429},
		"streamed text is final":     {failures: []error{status(503, 0)}, streams: true, tried: "a", status: 503},
		"a missing key is an error":  {failures: []error{status(404, 0)}, bare: true, tried: "ab", status: 400},
	} {
		synctest.Test(t, func(t *testing.T) {
			client, _ := outbound.New(outbound.Config{})
			router := models.Router{Outbound: client, Driver: func(_ context.Context, _ models.Connection, r models.Request) (_ models.Reply, err error) {
				if c.streams {
					_ = r.Stream("so")
				}
				if len(c.failures) > 0 {
					err, c.failures = c.failures[0], c.failures[1:]
				}
				return models.Reply{Finish: models.Complete}, err
			}}
			caller, start, tried := outbound.ForTenant("acme"), time.Now(), ""
			if !c.bare {
				caller.Secrets = map[string]any{"key": "sk-second"}
			}
			_, tries, err := router.Complete(t.Context(), caller, &compiled[0], models.Request{Stream: func(string) error { return nil }})
			for _, try := range tries {
				tried += try.Model
			}
			waited := time.Since(start).Truncate(time.Second)
			if tried != c.tried || waited != c.waited || (err != nil || c.status != 0) && !problem.HasStatus(err, c.status) {
				t.Errorf("%s: tried %s in %s, and got %v", name, tried, waited, err)
			}
		})
	}
}

func TestMistakesInRoutesAreLocated(t *testing.T) {
	t.Parallel()
	for _, c := range []struct{ old, edit, want string }{
		{"provider: first", "provider: frist", `6:22: this file has no provider "frist"`},
		{"type: compatible", "type: mock", "a mock provider can neither be a fallback nor have one"},
		{"type: compatible", "type: bedrock", `3:5: a provider of the type bedrock needs the field "region"`},
		{"secret: key", "apiKey: sk-1", "apiKey"},
		{"http://first", "http://me:pw@first", "a key belongs in a secret"},
		{"model: a", "timeout: 30s", "ISO 8601"},
		{", model: b", "", "say which model of second"},
	} {
		_, err := models.Compile("", []byte(strings.Replace(routes, c.old, c.edit, 1)), limits.Default())
		if err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s: got %v, want %s", c.edit, err, c.want)
		}
	}
}
