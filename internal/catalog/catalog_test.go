package catalog

import (
	"context"
	"errors"
	"log/slog"
	"testing"
	"testing/synctest"
	"time"

	"github.com/light-workflow/light-workflow/internal/record"
)

// shelf is a store with one entry for each tenant.
type shelf struct {
	sources                map[string]string
	stamp, changes, checks int64
	err                    error
}

func (s *shelf) ActiveEntries(_ context.Context, tenant, _ string) ([]record.Entry, error) {
	return []record.Entry{{Source: []byte(s.sources[tenant])}}, s.err
}

func (s *shelf) CatalogStamp(context.Context, string, string) (int64, error) {
	s.checks++
	return s.stamp, s.err
}

func (s *shelf) CatalogChanges() int64 { return s.changes }

func TestCache(t *testing.T) {
	t.Parallel()
	synctest.Test(t, func(t *testing.T) {
		store := &shelf{sources: map[string]string{"acme": "one", "other": "bad"}}
		compiles := 0
		cache := New(store, "rules", func(entries []record.Entry) (string, error) {
			compiles++
			if string(entries[0].Source) == "bad" {
				return "", errors.New("bad")
			}
			return string(entries[0].Source), nil
		}, slog.New(slog.DiscardHandler))
		// An empty want stands for an error.
		expect := func(tenant, want string, wantChecks int64, wantCompiles int) {
			t.Helper()
			store.checks, compiles = 0, 0
			got, err := cache.Get(t.Context(), tenant)
			if got != want || (err != nil) != (want == "") || store.checks != wantChecks || compiles != wantCompiles {
				t.Fatalf("got %q, %v, after %d checks and %d compiles", got, err, store.checks, compiles)
			}
		}
		change := func(tenant, source string, local int64) {
			store.sources[tenant], store.stamp, store.changes = source, store.stamp+1, store.changes+local
		}

		expect("acme", "one", 1, 1)
		expect("acme", "one", 0, 0)
		time.Sleep(checkInterval)
		expect("acme", "one", 1, 0)

		change("acme", "remote", 0)
		expect("acme", "one", 0, 0)
		time.Sleep(checkInterval)
		expect("acme", "remote", 1, 1)
		change("acme", "local", 1)
		expect("acme", "local", 1, 1)

		change("acme", "bad", 1)
		expect("acme", "local", 1, 1)
		expect("other", "", 1, 1)
		expect("other", "", 0, 0)
		change("other", "mended", 1)
		expect("other", "mended", 1, 1)

		store.err = errors.New("down")
		time.Sleep(checkInterval)
		expect("other", "mended", 1, 0)
		expect("other", "mended", 0, 0)
		expect("new", "", 1, 0)
		// This tenant's set was last checked before a change made here, so it is not to be trusted.
		expect("acme", "", 1, 0)
		time.Sleep(maxStale)
		expect("other", "", 1, 0)
		store.err = nil
		expect("other", "mended", 1, 0)
	})
}
