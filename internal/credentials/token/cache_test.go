package token

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/light-workflow/light-workflow/internal/problem"
)

// issuer takes a second, on the test's own clock, to give a token that lasts ten minutes.
type issuer struct {
	*Cache
	t       *testing.T
	fetches atomic.Int64
	down    atomic.Bool
}

func withIssuer(t *testing.T, test func(*testing.T, *issuer)) {
	t.Parallel()
	synctest.Test(t, func(t *testing.T) {
		i := &issuer{Cache: NewCache(slog.New(slog.DiscardHandler)), t: t}
		test(t, i)
		i.Wait()
	})
}

func (i *issuer) source(key Key) Source {
	return Source{Key: key, Fetch: func(ctx context.Context, _ Token) (Token, error) {
		n := i.fetches.Add(1)
		time.Sleep(time.Second)
		if i.down.Load() || ctx.Err() != nil {
			return Token{}, problem.Connection("down")
		}
		return Token{Text: fmt.Sprint(n), Expiry: time.Now().Add(10 * time.Minute)}, nil
	}}
}

// want takes the empty text for a failure.
func (i *issuer) want(text string, fetches int64) {
	i.t.Helper()
	got, err := i.Get(i.t.Context(), i.source(Key{}))
	synctest.Wait()
	if got != text || (err != nil) != (text == "") || i.fetches.Load() != fetches {
		i.t.Fatalf("got %q, %v after %d fetches; want %q after %d", got, err, i.fetches.Load(), text, fetches)
	}
}

func TestOneFetchServesAllThoughItsCallerLeaves(t *testing.T) {
	withIssuer(t, func(t *testing.T, i *issuer) {
		gone, leave := context.WithCancel(t.Context())
		leave()
		if _, err := i.Get(gone, i.source(Key{})); !errors.Is(err, context.Canceled) {
			t.Errorf("got %v", err)
		}
		var callers sync.WaitGroup
		for range 50 {
			callers.Go(func() {
				if got, err := i.Get(t.Context(), i.source(Key{})); got != "1" {
					t.Errorf("got %q, %v", got, err)
				}
			})
		}
		callers.Wait()
		i.want("1", 1)
	})
}

func TestRenewalIsEarlyAndInTheBackground(t *testing.T) {
	withIssuer(t, func(_ *testing.T, i *issuer) {
		i.want("1", 1)
		time.Sleep(8 * time.Minute)
		i.want("1", 1)
		time.Sleep(time.Minute)
		i.want("1", 2)
		i.want("1", 2)
		time.Sleep(2 * time.Second)
		i.want("2", 2)
	})
}

func TestFailureBacksOffAndFailsClosed(t *testing.T) {
	withIssuer(t, func(t *testing.T, i *issuer) {
		i.want("1", 1)
		i.down.Store(true)
		time.Sleep(9 * time.Minute)
		i.want("1", 2)
		time.Sleep(time.Second + firstBackoff/2)
		i.want("1", 2)
		time.Sleep(time.Minute)
		for n, seconds := range []int{1, 2, 4, 8, 16, 30, 30} {
			wait := time.Duration(seconds) * time.Second
			i.want("", int64(n+3))
			if _, err := i.Get(t.Context(), i.source(Key{})); problem.As(err).RetryAfter() != wait {
				t.Errorf("want a wait of %s, got %#v", wait, err)
			}
			time.Sleep(wait - time.Millisecond)
			i.want("", int64(n+3))
			time.Sleep(time.Millisecond)
		}
		i.down.Store(false)
		i.want("10", 10)
	})
}

func TestOnlyTheRefusedTokenIsDropped(t *testing.T) {
	withIssuer(t, func(_ *testing.T, i *issuer) {
		i.want("1", 1)
		i.Drop(Key{}, "1")
		i.want("2", 2)
		i.Drop(Key{}, "1")
		i.want("2", 2)
	})
}

func TestEveryPartOfTheKeyCountsAndTheCacheIsBounded(t *testing.T) {
	withIssuer(t, func(t *testing.T, i *issuer) {
		x := []string{"x"}
		keys := []Key{{}, {Tenant: "x"}, {Source: "x"}, {Client: "x"}, {Subject: x}, {Audiences: x}, {Scopes: x}, {Version: "x"}}
		for n := range capacity {
			keys = append(keys, Key{Tenant: fmt.Sprint(n)})
		}
		for n, key := range keys {
			if got, _ := i.Get(t.Context(), i.source(key)); got != fmt.Sprint(n+1) {
				t.Fatalf("%+v was given the token of key %s", key, got)
			}
		}
		if i.entries.Len() != capacity {
			t.Errorf("it holds %d", i.entries.Len())
		}
	})
}

func TestATokenDoesNotPrint(t *testing.T) {
	t.Parallel()
	var out strings.Builder
	token := Token{Text: "hidden", Refresh: "hidden"}
	fmt.Fprintf(&out, "%v %+v %#v %s", token, &token, token, token)
	slog.New(slog.NewJSONHandler(&out, nil)).Info("got", "token", token)
	if strings.Contains(out.String(), "hidden") {
		t.Error(out.String())
	}
}
