package oidctest

import (
	"cmp"
	"crypto/rand"
	"crypto/sha256"
	"encoding/base64"
	"encoding/json"
	"fmt"
	"maps"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
)

// Account is who signs in when a provider is asked for consent.
const Account = "ann"

// OAuth is a provider's part as an authorization server. It takes any client. It rotates refresh
// tokens, and a second use of one ends them all.
type OAuth struct {
	// Fault, if set, answers at the token endpoint.
	Fault atomic.Pointer[http.HandlerFunc]
	// ExpiresIn is the life of an access token in seconds, if not an hour.
	ExpiresIn atomic.Int64

	mu       sync.Mutex
	requests []url.Values
	codes    map[string]url.Values
	// refresh is the one refresh token that is good.
	refresh string
	claims  map[string]any
}

// SignIn lays claims over those of the ID tokens from now on, such as another sub than Account.
func (o *OAuth) SignIn(claims map[string]any) {
	o.mu.Lock()
	defer o.mu.Unlock()
	o.claims = claims
}

// Requests returns the parameters of each request to the token endpoint, with its Authorization header.
func (o *OAuth) Requests() []url.Values {
	o.mu.Lock()
	defer o.mu.Unlock()
	return slices.Clone(o.requests)
}

// RefreshToken returns the one that is good, if any is.
func (o *OAuth) RefreshToken() string {
	o.mu.Lock()
	defer o.mu.Unlock()
	return o.refresh
}

// SetRefreshToken makes one good, in place of the last.
func (o *OAuth) SetRefreshToken(text string) {
	o.mu.Lock()
	defer o.mu.Unlock()
	o.refresh = text
}

// Answer makes the token endpoint give one reply from now on.
func (o *OAuth) Answer(status int, body string) {
	o.Fault.Store(new(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		w.WriteHeader(status)
		_, _ = fmt.Fprint(w, body)
	})))
}

func (p *Provider) serveAuthorize(w http.ResponseWriter, r *http.Request) {
	asked, code := r.URL.Query(), rand.Text()
	p.OAuth.mu.Lock()
	if p.codes == nil {
		p.codes = map[string]url.Values{}
	}
	p.codes[code] = asked
	p.OAuth.mu.Unlock()
	w.Header().Set("Location", asked.Get("redirect_uri")+"?"+url.Values{"code": {code}, "state": asked["state"], "iss": {p.URL}}.Encode())
	w.WriteHeader(http.StatusFound)
}

// serveToken gives the access tokens access-token-1, access-token-2 and so on, counting every request.
func (p *Provider) serveToken(w http.ResponseWriter, r *http.Request) {
	form := parameters(r)
	p.OAuth.mu.Lock()
	p.requests = append(p.requests, form)
	reply := map[string]any{"access_token": fmt.Sprint("access-token-", len(p.requests)), "token_type": "Bearer", "expires_in": cmp.Or(p.ExpiresIn.Load(), 3600)}
	claims := map[string]any{"sub": Account}
	if asked := p.codes[form.Get("code")]; asked.Has("nonce") {
		claims["nonce"] = asked.Get("nonce")
	}
	maps.Copy(claims, p.claims)
	p.OAuth.mu.Unlock()
	if fault := p.Fault.Load(); fault != nil {
		(*fault)(w, r)
		return
	}
	if grant := form.Get("grant_type"); grant == "authorization_code" || grant == "refresh_token" {
		if reply["refresh_token"] = p.redeem(form); reply["refresh_token"] == "" {
			http.Error(w, `{"error": "invalid_grant"}`, http.StatusBadRequest)
			return
		}
		reply["id_token"] = p.Sign(claims)
	}
	p.reply(w, reply)
}

// redeem returns the next refresh token, or none for a code or refresh token that is not good.
func (o *OAuth) redeem(form url.Values) string {
	o.mu.Lock()
	defer o.mu.Unlock()
	if form.Has("code") {
		asked, challenge := o.codes[form.Get("code")], sha256.Sum256([]byte(form.Get("code_verifier")))
		delete(o.codes, form.Get("code"))
		if asked.Get("code_challenge") != base64.RawURLEncoding.EncodeToString(challenge[:]) || asked.Get("redirect_uri") != form.Get("redirect_uri") {
			return ""
		}
	} else if form.Get("refresh_token") != o.refresh {
		o.refresh = ""
		return ""
	}
	o.refresh = "refresh-" + rand.Text()
	return o.refresh
}

func (p *Provider) serveRevoke(_ http.ResponseWriter, r *http.Request) {
	if parameters(r).Get("token") == p.RefreshToken() {
		p.SetRefreshToken("")
	}
}

func parameters(r *http.Request) url.Values {
	_ = r.ParseForm()
	form := r.PostForm
	if strings.HasSuffix(r.Header.Get("Content-Type"), "json") {
		var fields map[string]any
		_ = json.NewDecoder(r.Body).Decode(&fields)
		for name, field := range fields {
			form.Set("json."+name, fmt.Sprint(field))
		}
	}
	if header := r.Header.Get("Authorization"); header != "" {
		form.Set("Authorization", header)
	}
	return form
}
