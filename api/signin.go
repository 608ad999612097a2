package api

import (
	"errors"

	"github.com/light-workflow/light-workflow/api/internal/auth"
	"github.com/light-workflow/light-workflow/api/internal/session"
	"github.com/light-workflow/light-workflow/internal/identity"
)

type (
	// SignIn says how people sign in to the console.
	SignIn = session.Settings
	// SignInProvider is an outside service to sign in with, and who its users are here.
	SignInProvider = session.ProviderSettings
	// SignInUser is who one of them is here.
	SignInUser = session.User
)

// SignInLink returns the path and query of a link that signs who in: once, on this node, within an hour.
func (h *Handler) SignInLink(who identity.Principal) string { return h.sessions.Link(who) }

// CheckSignIn finds, without a database, what New would refuse in the issuers and the providers.
func CheckSignIn(issuers []Issuer, signIn SignIn) error {
	_, err := auth.New(nil, issuers, nil)
	return errors.Join(err, session.Check(signIn))
}

func (h *Handler) openSessions() (err error) {
	h.sessions, err = session.New(session.Config{
		Settings: h.config.SignIn, Store: h.config.Store, Auth: h.auth, MaxForm: h.maxRequest(), Logger: h.config.Logger,
	})
	return err
}
