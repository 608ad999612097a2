// Package session signs browsers in, and knows them again by their cookies.
//
// It renders nothing and sets no header but cookies. Whoever serves pages mounts Routes, wraps each
// page in Require, and shows the errors that they return. A 401 means "go to the sign-in page".
package session

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net/http"
	"net/url"
	"sync"
	"time"

	"github.com/light-workflow/light-workflow/api/internal/auth"
	"github.com/light-workflow/light-workflow/internal/identity"
	"github.com/light-workflow/light-workflow/store"
)

// The paths that pages lead to. Page is not served here.
const (
	// Page is the sign-in page. It takes NextField in its query, and passes it on.
	Page = "/sign-in"
	// TokenPath takes a POST of a form with TokenField and, if there is one, NextField.
	TokenPath = "/sign-in/token"
	// LogoutPath takes a POST or a GET with the CSRF value, and leads to Page.
	LogoutPath = "/logout"

	linkPath = "/sign-in/link"
)

// The names of form fields, query parameters and headers.
const (
	TokenField = "token"
	// NextField is the path to go to after signing in. Anything but a path on this server is taken as /.
	NextField = "next"
	// CSRFField, in a form or a query, or else CSRFHeader, carries Session.CSRF.
	CSRFField  = "csrf"
	CSRFHeader = "X-CSRF-TOKEN"
)

// Config is what Sessions are made of.
type Config struct {
	Settings
	Store *store.Store
	Auth  *auth.Authenticator
	// MaxForm bounds a form that is read for its CSRF value.
	MaxForm int
	Logger  *slog.Logger
}

// Sessions are those of every node, since they are kept in the database.
type Sessions struct {
	config    Config
	providers map[string]*provider
	origins   http.CrossOriginProtection
	links     sync.Map // of a code's hash to its link
}

// Session is a browser that has signed in. Its Recheck fails once the session has ended, and does not count as a use.
type Session struct {
	auth.Caller
	// CSRF must come with every request but a GET or a HEAD.
	CSRF string
}

// Serve returns an error only before it has written a body.
type Serve func(http.ResponseWriter, *http.Request) error

// Enter counts a request and its body against its tenant's share of the node, until leave.
type Enter func(identity.Principal, *http.Request) (leave func(), err error)

// Provider is a way of signing in, other than with a token.
type Provider struct {
	// Label is a name for people, and URL is where its link leads.
	Label, URL string
}

// New checks the settings. It reaches nothing.
func New(config Config) (*Sessions, error) {
	s, err := assemble(config)
	if err == nil && len(s.providers) > 0 && config.Store.Keys() == nil {
		return nil, errNoKey
	}
	return s, err
}

// Check finds what New would refuse in the settings.
func Check(settings Settings) error {
	_, err := assemble(Config{Settings: settings})
	return err
}

func assemble(config Config) (*Sessions, error) {
	if config.IdleTimeout < 0 || config.Lifetime < 0 {
		return nil, errors.New("signIn: idleTimeout and lifetime cannot be negative")
	}
	config.IdleTimeout, config.Lifetime = cmp.Or(config.IdleTimeout, time.Hour), cmp.Or(config.Lifetime, 12*time.Hour)
	s := &Sessions{config: config, providers: map[string]*provider{}}
	for kind := range config.Providers {
		var err error
		if s.providers[kind], err = newProvider(kind, config); err != nil {
			return nil, fmt.Errorf("signIn.%s: %w", kind, err)
		}
	}
	return s, nil
}

// Routes are the handlers that sign in and out, by their http.ServeMux patterns. They need no session.
func (s *Sessions) Routes() map[string]Serve {
	routes := map[string]Serve{
		"POST " + TokenPath:  s.signInWithToken,
		"GET " + linkPath:    s.signInWithLink,
		"GET " + LogoutPath:  s.logOut,
		"POST " + LogoutPath: s.logOut,
	}
	for kind, p := range s.providers {
		if kind == kindMSAL {
			routes["POST "+exchangePath], routes["GET "+msalLogoutPath], routes["POST "+msalLogoutPath] = s.exchange, s.end, s.end
		} else {
			routes["GET "+p.startPath()], routes["GET "+p.callbackPath()] = s.depart(p), s.arrive(p)
		}
	}
	return routes
}

// Providers are those to offer on the sign-in page. Each leads on to next.
func (s *Sessions) Providers(next string) (offered []Provider) {
	for _, kind := range []string{kindOIDC, kindGoogle, kindGitHub, kindFacebook} {
		if p := s.providers[kind]; p != nil {
			offered = append(offered, Provider{p.Label, p.startPath() + "?" + url.Values{NextField: {LocalPath(next)}}.Encode()})
		}
	}
	return offered
}

// Require refuses a request that has no session with a 401, and one that lacks its CSRF value with a 403.
// A form that it had to read for that value is left parsed in the request. enter comes before any of the body is read.
func (s *Sessions) Require(enter Enter, serve func(http.ResponseWriter, *http.Request, Session) error) Serve {
	return func(w http.ResponseWriter, r *http.Request) error {
		session, err := s.Of(w, r)
		if err != nil {
			return err
		}
		leave, err := enter(session.Principal, r)
		if err != nil {
			return err
		}
		defer leave()
		if changes(r) {
			if err := s.checkCSRF(w, r, session.CSRF); err != nil {
				return err
			}
		}
		return serve(w, r, session)
	}
}

// Of returns a request's session, without looking at its CSRF value. It clears the cookies of one that has ended.
func (s *Sessions) Of(w http.ResponseWriter, r *http.Request) (Session, error) {
	key := keyOf(r)
	if key == "" {
		return Session{}, errSignIn
	}
	known, err := s.check(r.Context(), key, true)
	if errors.Is(err, errExpired) {
		s.clearCookies(w)
	}
	if err != nil {
		return Session{}, err
	}
	return Session{CSRF: known.CSRF, Caller: auth.Caller{Principal: known.Who, Recheck: func(ctx context.Context) error {
		now, err := s.check(ctx, key, false)
		if err == nil && !keepsRoles(known.Who, now.Who) {
			return errExpired
		}
		return err
	}}}, nil
}

func keepsRoles(before, now identity.Principal) bool {
	for _, role := range before.Roles {
		if !now.Has(role) {
			return false
		}
	}
	return true
}
