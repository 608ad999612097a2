// Package oidctest is an OIDC provider on loopback, for tests.
package oidctest

import (
	"crypto/rand"
	"crypto/rsa"
	"encoding/json"
	"maps"
	"net/http"
	"net/http/httptest"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/go-jose/go-jose/v4"
	"github.com/go-jose/go-jose/v4/jwt"
)

// Audience is the aud of a token whose claims give none.
const Audience = "light-workflow"

// Provider serves discovery, a JWKS and the OAuth endpoints, and signs tokens with RS256.
type Provider struct {
	// URL is the issuer.
	URL string
	// Down makes it answer everything with 503.
	Down atomic.Bool
	// KeyFetches counts the requests for the JWKS.
	KeyFetches atomic.Int64
	OAuth

	t    testing.TB
	mu   sync.Mutex
	keys []jose.JSONWebKey // the last one signs
}

// New starts a provider that stops with the test.
func New(t testing.TB) *Provider {
	p := &Provider{t: t}
	p.Rotate()
	mux := http.NewServeMux()
	mux.HandleFunc("GET /.well-known/openid-configuration", p.serveDiscovery)
	mux.HandleFunc("GET /keys", p.serveKeys)
	mux.HandleFunc("GET /oauth2/authorize", p.serveAuthorize)
	mux.HandleFunc("POST /oauth2/token", p.serveToken)
	mux.HandleFunc("POST /oauth2/revoke", p.serveRevoke)
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if p.Down.Load() {
			http.Error(w, "down", http.StatusServiceUnavailable)
			return
		}
		mux.ServeHTTP(w, r)
	}))
	t.Cleanup(server.Close)
	p.URL = server.URL
	return p
}

// Rotate signs with a new key from now on. The old ones stay published.
func (p *Provider) Rotate() {
	key, err := rsa.GenerateKey(rand.Reader, 2048)
	if err != nil {
		p.t.Fatal(err)
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	p.keys = append(p.keys, jose.JSONWebKey{Key: key, KeyID: rand.Text(), Algorithm: string(jose.RS256), Use: "sig"})
}

// Withdraw stops publishing every key but the newest.
func (p *Provider) Withdraw() {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.keys = p.keys[len(p.keys)-1:]
}

// Sign returns a JWT with these claims over an iss, an aud, an iat and an exp an hour away.
// A claim that is nil is left out.
func (p *Provider) Sign(claims map[string]any) string {
	now := time.Now()
	all := map[string]any{"iss": p.URL, "aud": Audience, "iat": now.Unix(), "exp": now.Add(time.Hour).Unix()}
	maps.Copy(all, claims)
	maps.DeleteFunc(all, func(_ string, v any) bool { return v == nil })

	p.mu.Lock()
	key := p.keys[len(p.keys)-1]
	p.mu.Unlock()
	signer, err := jose.NewSigner(jose.SigningKey{Algorithm: jose.RS256, Key: key}, (&jose.SignerOptions{}).WithType("JWT"))
	if err != nil {
		p.t.Fatal(err)
	}
	token, err := jwt.Signed(signer).Claims(all).Serialize()
	if err != nil {
		p.t.Fatal(err)
	}
	return token
}

func (p *Provider) serveDiscovery(w http.ResponseWriter, _ *http.Request) {
	p.reply(w, map[string]any{
		"issuer":                                p.URL,
		"jwks_uri":                              p.URL + "/keys",
		"authorization_endpoint":                p.URL + "/oauth2/authorize",
		"token_endpoint":                        p.URL + "/oauth2/token",
		"revocation_endpoint":                   p.URL + "/oauth2/revoke",
		"subject_types_supported":               []string{"public"},
		"id_token_signing_alg_values_supported": []jose.SignatureAlgorithm{jose.RS256},
	})
}

func (p *Provider) serveKeys(w http.ResponseWriter, _ *http.Request) {
	p.KeyFetches.Add(1)
	var set jose.JSONWebKeySet
	p.mu.Lock()
	for _, key := range p.keys {
		set.Keys = append(set.Keys, key.Public())
	}
	p.mu.Unlock()
	p.reply(w, set)
}

func (p *Provider) reply(w http.ResponseWriter, body any) {
	w.Header().Set("Content-Type", "application/json")
	if err := json.NewEncoder(w).Encode(body); err != nil {
		p.t.Log("oidctest:", err)
	}
}
