package session

import (
	"net/http"
	"strings"

	"github.com/light-workflow/light-workflow/api/internal/wire"
	"github.com/light-workflow/light-workflow/internal/value"
)

const (
	exchangePath   = "/auth/ms/exchange"
	msalLogoutPath = "/auth/ms/logout"
)

// exchange gives a session for the token that a page has had from MSAL. The token is not kept.
func (s *Sessions) exchange(w http.ResponseWriter, r *http.Request) error {
	scheme, token, _ := strings.Cut(r.Header.Get("Authorization"), " ")
	if token = strings.TrimSpace(token); !strings.EqualFold(scheme, "Bearer") || token == "" {
		return refuse(http.StatusUnauthorized, codeNoBearer, "send Microsoft's token in the header Authorization: Bearer TOKEN")
	}
	p := s.providers[kindMSAL]
	outside, _, err := p.verify(r.Context(), token)
	if err != nil {
		return err
	}
	who, ok := p.admit(outside)
	if !ok {
		return refuse(http.StatusForbidden, codeNoExchange, "%q has no access here: ask an administrator", outside.Name)
	}
	if err := s.begin(w, r, kindMSAL, state{Who: who, Outsider: &outside}); err != nil {
		return err
	}
	wire.JSON(w, value.Encode(map[string]any{"scopes": value.From(append([]string{}, who.Roles...))}))
	return nil
}
