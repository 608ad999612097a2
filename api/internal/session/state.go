package session

import (
	"context"
	"crypto/rand"
	"encoding/json"
	"errors"
	"net/http"

	"github.com/light-workflow/light-workflow/internal/identity"
	"github.com/light-workflow/light-workflow/internal/keyring"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/record"
)

// state is what is stored of a session, sealed under its key. The browser has only the key.
type state struct {
	Who  identity.Principal `json:"who"`
	CSRF string             `json:"csrf"`
	// Token is what the user signed in with. It is checked on every request, so the session ends with it.
	Token string `json:"token,omitempty"`
	// Outsider is set instead for a provider's user, who is mapped anew on every request.
	Outsider *outsider `json:"outsider,omitempty"`
	Grant    *grant    `json:"grant,omitempty"`
}

// begin gives the browser a new session, in place of any that it had. way goes to the audit log.
func (s *Sessions) begin(w http.ResponseWriter, r *http.Request, way string, known state) error {
	switch {
	case s.config.Store.Keys() == nil:
		return errNoKey
	case known.Who.Has(identity.Runner):
		return problem.Forbidden("a runner cannot sign in")
	}
	if old := keyOf(r); old != "" {
		if err := s.config.Store.EndSession(r.Context(), old, "signed in again"); err != nil {
			return err
		}
	}
	key := rand.Text()
	known.CSRF = rand.Text()
	if err := s.config.Store.CreateSession(r.Context(), key, known.Who, way, s.seal(known, "session "+key), s.config.Lifetime); err != nil {
		return err
	}
	s.setCookies(w, key, known)
	return nil
}

// check returns a session that is good now. One that is not is errExpired.
func (s *Sessions) check(ctx context.Context, key string, use bool) (state, error) {
	known, err := s.loadRenewed(ctx, key, use)
	good := true
	switch {
	case err != nil:
	case known.Token != "":
		known.Who, err = s.config.Auth.Token(ctx, known.Token)
		good = !problem.HasStatus(err, http.StatusUnauthorized)
	case known.Outsider != nil:
		p := s.providers[known.Outsider.Kind]
		if good = p != nil; good {
			known.Who, good = p.admit(*known.Outsider)
		}
	}
	if !good {
		return state{}, errExpired
	}
	return known, err
}

func (s *Sessions) load(ctx context.Context, key string, use bool) (known state, sealed []byte, err error) {
	if sealed, err = s.config.Store.Session(ctx, key, s.config.IdleTimeout, use); err == nil {
		err = s.open(ctx, sealed, "session "+key, &known)
	}
	if errors.Is(err, record.ErrNotFound) || errors.Is(err, keyring.ErrDamaged) {
		err = errExpired
	}
	return known, sealed, err
}

func (s *Sessions) seal(v any, label string) []byte {
	plain, _ := json.Marshal(v) //nolint:errchkjson // only structs of text and times are sealed
	return s.config.Store.Keys().Seal(plain, label)
}

func (s *Sessions) open(ctx context.Context, sealed []byte, label string, into any) error {
	if s.config.Store.Keys() == nil {
		return keyring.ErrDamaged
	}
	plain, err := s.config.Store.Keys().Open(ctx, sealed, label)
	if err != nil {
		return err
	}
	return json.Unmarshal(plain, into)
}
