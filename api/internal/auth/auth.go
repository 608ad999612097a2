// Package auth finds out whose a bearer token is: one of our API tokens, or an OIDC issuer's JWT.
package auth

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net/http"
	"strings"
	"time"

	"golang.org/x/sync/singleflight"

	"github.com/light-workflow/light-workflow/internal/identity"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/record"
)

const (
	maxToken = 32 << 10
	// lookUpTime bounds one look at the database, or at an issuer.
	lookUpTime = 5 * time.Second
)

// Tokens looks up an API token. One that is unknown, expired or revoked is record.ErrNotFound.
type Tokens func(ctx context.Context, token string) (record.Token, error)

// Authenticator checks bearer tokens. It keeps no verdict, so a revocation holds at once on every node.
type Authenticator struct {
	tokens  Tokens
	issuers []*issuer
	lookUps singleflight.Group
}

// Caller is whoever sent a request.
type Caller struct {
	identity.Principal
	// Recheck fails with a 401 once the token has expired or been revoked. A stream or a socket
	// asks before each thing that it does.
	Recheck func(context.Context) error
}

// New checks the issuers' settings. It does not reach them until a token of theirs is shown.
func New(tokens Tokens, issuers []Issuer, logger *slog.Logger) (*Authenticator, error) {
	a := &Authenticator{tokens: tokens}
	for _, settings := range issuers {
		issuer, err := newIssuer(settings, logger)
		if err != nil {
			return nil, fmt.Errorf("OIDC issuer %q: %w", settings.URL, err)
		}
		a.issuers = append(a.issuers, issuer)
	}
	return a, nil
}

// Request authenticates a request by its Authorization header.
func (a *Authenticator) Request(r *http.Request) (Caller, error) {
	scheme, token, _ := strings.Cut(r.Header.Get("Authorization"), " ")
	if token = strings.TrimSpace(token); !strings.EqualFold(scheme, "Bearer") || token == "" {
		return Caller{}, unauthorized("send a token in the header Authorization: Bearer TOKEN")
	}
	who, err := a.Token(r.Context(), token)
	return Caller{who, func(ctx context.Context) error {
		_, err := a.Token(ctx, token)
		return err
	}}, err
}

// Token returns a token's holder. A token that is not good is a 401.
func (a *Authenticator) Token(ctx context.Context, token string) (identity.Principal, error) {
	switch {
	case len(token) > maxToken:
		return identity.Principal{}, unauthorized("the token is %d bytes long, and the limit is %d", len(token), maxToken)
	case !strings.HasPrefix(token, record.TokenPrefix):
		return a.jwt(ctx, token)
	}
	// Requests that come together share one query, which none of them may cancel for the others.
	found, err, _ := a.lookUps.Do(token, func() (any, error) {
		ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), lookUpTime)
		defer cancel()
		return a.tokens(ctx, token)
	})
	if errors.Is(err, record.ErrNotFound) {
		err = unauthorized("the token is unknown, has expired or has been revoked")
	}
	stored, _ := found.(record.Token)
	return stored.Principal, err
}

func unauthorized(format string, args ...any) error {
	return problem.Refuse(http.StatusUnauthorized, format, args...)
}
