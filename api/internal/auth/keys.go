package auth

import (
	"context"
	"crypto"
	"encoding/json"
	"fmt"
	"io"
	"log/slog"
	"net/http"
	"sync/atomic"
	"time"

	"github.com/coreos/go-oidc/v3/oidc"
	"github.com/go-jose/go-jose/v4"
	"golang.org/x/sync/singleflight"
	"golang.org/x/time/rate"

	"github.com/light-workflow/light-workflow/internal/problem"
)

const (
	// After keysFresh the keys are fetched again, so one that the issuer withdrew stops working.
	// While the issuer is out of reach they serve until keysStale.
	keysFresh = 5 * time.Minute
	keysStale = 6 * time.Hour

	fetchEvery, fetchBurst = 5 * time.Second, 5
	maxKeysBytes           = 1 << 20
)

// keySet is an issuer's public keys. go-oidc's own would fetch them for every token with a made-up
// key id, and never drop a withdrawn key.
type keySet struct {
	issuer  string
	logger  *slog.Logger
	now     func() time.Time
	budget  *rate.Limiter
	fetches singleflight.Group
	latest  atomic.Pointer[fetched]
}

type fetched struct {
	keys []jose.JSONWebKey
	at   time.Time
	// failed says that a later fetch did.
	failed bool
}

func newKeySet(issuer string, logger *slog.Logger) *keySet {
	k := &keySet{issuer: issuer, logger: logger, now: time.Now, budget: rate.NewLimiter(rate.Every(fetchEvery), fetchBurst)}
	k.latest.Store(&fetched{})
	return k
}

// signerOf returns the key that the token names, or every key if it names none.
func (k *keySet) signerOf(ctx context.Context, token string) (*oidc.StaticKeySet, error) {
	signed, err := jose.ParseSignedCompact(token, asymmetric)
	if err != nil {
		return nil, err
	}
	id, known := signed.Signatures[0].Header.KeyID, k.latest.Load()
	keys := known.named(id, k.now())
	switch old := k.now().Sub(known.at) > keysFresh; {
	case len(keys) == 0, old && !known.failed:
		<-k.refresh(ctx)
		known = k.latest.Load()
		keys = known.named(id, k.now())
	case old:
		k.refresh(ctx) // Nobody waits for an issuer that has just failed.
	}
	switch {
	case len(keys) > 0:
		return &oidc.StaticKeySet{PublicKeys: keys}, nil
	case known.failed:
		return nil, problem.Refuse(http.StatusServiceUnavailable, "the token cannot be checked while its issuer is out of reach: try again shortly")
	}
	return nil, unauthorized("the token is not signed with a key of its issuer")
}

func (f *fetched) named(id string, now time.Time) (keys []crypto.PublicKey) {
	for _, key := range f.keys {
		if (id == "" || key.KeyID == id) && now.Sub(f.at) < keysStale {
			keys = append(keys, key.Key)
		}
	}
	return keys
}

func (k *keySet) refresh(ctx context.Context) <-chan singleflight.Result {
	return k.fetches.DoChan("", func() (any, error) {
		if !k.budget.AllowN(k.now(), 1) {
			return nil, nil
		}
		ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), lookUpTime)
		defer cancel()
		keys, err := k.fetch(ctx)
		next := &fetched{keys: keys, at: k.now()}
		if err != nil {
			k.logger.WarnContext(ctx, "an OIDC issuer's keys cannot be fetched", "issuer", k.issuer, "error", err)
			old := k.latest.Load()
			next = &fetched{keys: old.keys, at: old.at, failed: true}
		}
		k.latest.Store(next)
		return nil, nil
	})
}

func (k *keySet) fetch(ctx context.Context) ([]jose.JSONWebKey, error) {
	// A redirect could lead from https to http.
	client := &http.Client{CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }}
	provider, err := oidc.NewProvider(oidc.ClientContext(ctx, client), k.issuer)
	if err != nil {
		return nil, err
	}
	var discovered struct {
		URL string `json:"jwks_uri"`
	}
	if provider.Claims(&discovered) != nil || !isSecure(discovered.URL) {
		return nil, fmt.Errorf("its jwks_uri %q is neither https nor on loopback", discovered.URL)
	}
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, discovered.URL, nil)
	if err != nil {
		return nil, err
	}
	response, err := client.Do(request)
	if err != nil {
		return nil, err
	}
	defer response.Body.Close()
	if response.StatusCode != http.StatusOK {
		return nil, fmt.Errorf("%s answered %s", discovered.URL, response.Status)
	}
	return readKeys(io.LimitReader(response.Body, maxKeysBytes))
}

// readKeys passes over a key of a kind that it does not know, as RFC 7517 asks.
func readKeys(body io.Reader) (keys []jose.JSONWebKey, err error) {
	var set struct{ Keys []json.RawMessage }
	if err := json.NewDecoder(body).Decode(&set); err != nil {
		return nil, fmt.Errorf("its keys are not a JWKS: %w", err)
	}
	for _, text := range set.Keys {
		var key jose.JSONWebKey
		if json.Unmarshal(text, &key) == nil && key.IsPublic() && key.Use != "enc" {
			keys = append(keys, key)
		}
	}
	return keys, nil
}
