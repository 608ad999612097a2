package engine

import (
	"context"
	"testing"
	"testing/synctest"
)

// slowVersions answers each query with the next that the test sends for its tenant.
type slowVersions struct {
	definitionStore
	answers map[string]chan string
}

func (s slowVersions) LatestVersion(_ context.Context, tenant, _ string) (string, error) {
	return <-s.answers[tenant], nil
}

func TestStartsShareOnlyAQueryThatBeganAfterThem(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var latest latestVersions
		store := slowVersions{answers: map[string]chan string{"a": make(chan string), "b": make(chan string)}}
		expect := func(tenant, want string) {
			go func() {
				if got, err := latest.find(t.Context(), store, tenant, "t.flow"); got != want {
					t.Errorf("got %q, %v, want %s", got, err, want)
				}
			}()
			synctest.Wait()
		}
		answer := func(tenant, version string) {
			store.answers[tenant] <- version
			synctest.Wait()
		}
		expect("a", "1.0.0")
		for range 10 {
			expect("a", "2.0.0")
		}
		expect("b", "7.0.0")
		answer("a", "1.0.0")
		answer("a", "2.0.0")
		answer("b", "7.0.0")
	})
}
