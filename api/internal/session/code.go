package session

import (
	"context"
	"crypto/rand"
	"encoding/base64"
	"net/http"
	"time"

	"golang.org/x/oauth2"

	"github.com/light-workflow/light-workflow/internal/problem"
)

// tripTime is how long somebody may take at the provider.
const tripTime = 10 * time.Minute

// trip is what a browser holds, sealed, while it is away. So it may come back to any node.
type trip struct {
	Nonce    string    `json:"nonce"`
	Verifier string    `json:"verifier"`
	Next     string    `json:"next"`
	Expires  time.Time `json:"expires"`
}

// tripCookie is named by the state, so that each tab can sign in. Its path and name are its seal's label.
func (s *Sessions) tripCookie(p *provider, state string, life time.Duration) (cookie *http.Cookie, label string) {
	cookie = s.cookie("signIn-"+state, "", life) //nolint:gosec // cookie sets its attributes
	cookie.Path = p.callbackPath()
	return cookie, cookie.Path + " " + cookie.Name
}

// depart sends the browser to a provider for a code.
func (s *Sessions) depart(p *provider) Serve {
	return func(w http.ResponseWriter, r *http.Request) error {
		ctx, cancel := reaching(r.Context())
		defer cancel()
		client, err := p.client(ctx)
		if err != nil {
			return s.explain(ctx, p, err)
		}
		state := rand.Text()
		away := trip{Verifier: oauth2.GenerateVerifier(), Next: LocalPath(r.URL.Query().Get(NextField)), Expires: time.Now().Add(tripTime)}
		options := []oauth2.AuthCodeOption{oauth2.S256ChallengeOption(away.Verifier)}
		if givesJWT(p.kind) {
			away.Nonce = rand.Text()
			options = append(options, oauth2.SetAuthURLParam("nonce", away.Nonce))
		}
		cookie, label := s.tripCookie(p, state, tripTime)
		cookie.Value = base64.RawURLEncoding.EncodeToString(s.seal(away, label))
		http.SetCookie(w, cookie)
		w.Header().Set("Location", client.AuthCodeURL(state, options...))
		w.WriteHeader(http.StatusSeeOther)
		return nil
	}
}

// arrive signs in the browser that comes back with a code.
func (s *Sessions) arrive(p *provider) Serve {
	return func(w http.ResponseWriter, r *http.Request) error {
		query := r.URL.Query()
		if query.Get("code") == "" {
			// What the provider says instead is not shown, since any link can put words there.
			return refuse(http.StatusBadRequest, codeNoCode, "signing in with %s was cancelled or refused: try again", p.Label)
		}
		away, ok := s.endTrip(w, r, p)
		if !ok || givesJWT(p.kind) && query.Has("iss") && query.Get("iss") != p.Issuer {
			return refuse(http.StatusForbidden, codeWrongCSRF, "this browser did not begin this sign-in, or took too long: try again")
		}
		ctx, cancel := reaching(r.Context())
		defer cancel()
		known, err := p.redeem(ctx, query.Get("code"), away)
		if err != nil {
			return s.explain(ctx, p, err)
		}
		if known.Who, ok = p.admit(*known.Outsider); !ok {
			return problem.Forbidden("%q has no access here through %s: ask an administrator", known.Outsider.Name, p.Label)
		}
		if err := s.begin(w, r, p.kind, known); err != nil {
			return err
		}
		leadTo(w, away.Next)
		return nil
	}
}

func (s *Sessions) endTrip(w http.ResponseWriter, r *http.Request, p *provider) (away trip, ok bool) {
	spent, label := s.tripCookie(p, r.URL.Query().Get("state"), -time.Second)
	cookie, err := r.Cookie(spent.Name)
	if err != nil {
		return away, false
	}
	http.SetCookie(w, spent)
	sealed, err := base64.RawURLEncoding.DecodeString(cookie.Value)
	ok = err == nil && s.open(r.Context(), sealed, label, &away) == nil && time.Now().Before(away.Expires)
	return away, ok
}

func (p *provider) redeem(ctx context.Context, code string, away trip) (known state, err error) {
	client, err := p.client(ctx)
	if err != nil {
		return known, err
	}
	token, err := client.Exchange(ctx, code, oauth2.VerifierOption(away.Verifier))
	if err != nil {
		return known, err
	}
	if !givesJWT(p.kind) {
		known.Outsider, err = p.lookUp(ctx, token.AccessToken)
		return known, err
	}
	idToken, _ := token.Extra("id_token").(string)
	who, nonce, err := p.verify(ctx, idToken)
	if err == nil && !same(nonce, away.Nonce) {
		err = refuse(http.StatusUnauthorized, codeInvalidToken, "the ID token is not for this sign-in")
	}
	return state{Outsider: &who, Grant: grantOf(token)}, err
}

// explain words the failure of a request to a provider, whose details are for the log.
func (s *Sessions) explain(ctx context.Context, p *provider, err error) error {
	if problem.As(err) != nil {
		return err
	}
	if s.logFailure(ctx, p, err); isRefusal(err) {
		return refuse(http.StatusUnauthorized, codeInvalidToken, "the provider did not confirm this sign-in: try again")
	}
	return problem.Refuse(http.StatusServiceUnavailable, "signing in with %s is not possible just now: try again shortly", p.Label)
}
