// Package grant turns stored grants into access tokens.
//
// A server that rotates refresh tokens takes a second use of one for theft, and ends the grant. So a
// node leases a grant before it refreshes, and stores what it got, for the other nodes too, as it lets go.
package grant

import (
	"context"
	"errors"
	"net/http"
	"slices"
	"time"

	"github.com/google/uuid"

	"github.com/light-workflow/light-workflow/internal/credentials/oauth"
	"github.com/light-workflow/light-workflow/internal/credentials/token"
	"github.com/light-workflow/light-workflow/internal/identity"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/record"
	"github.com/light-workflow/light-workflow/internal/value"
)

const (
	pollTime = 50 * time.Millisecond
	saveTime = 10 * time.Second
	// leaseTime outlasts a refresh and the saving of its result.
	leaseTime = token.FetchTime + saveTime + 5*time.Second
	// leastLife is what a stored access token must have left to spare a refresh.
	leastLife = 10 * time.Second
)

// Store is the part of store.Store that holds grants while they are in use.
type Store interface {
	LeaseGrant(ctx context.Context, grant record.Grant, lease uuid.UUID, span time.Duration) (record.GrantTokens, bool, error)
	ReleaseGrant(ctx context.Context, grant record.Grant, lease uuid.UUID, tokens record.GrantTokens) error
	DropGrant(ctx context.Context, grant record.Grant) error
}

// Required is the error for a call that needs the consent of a user who has not given it.
func Required(integration, user string, scopes []string, reason string) error {
	return &problem.Problem{
		Type: "https://agentic-workflow.org/errors/consent-required", Status: http.StatusForbidden, Title: "Consent Required",
		Detail: "the integration " + integration + " needs the consent of " + user + ", " + reason + ": they can give it with `light-workflow grant give " + integration + "`",
		Data:   map[string]any{"kind": "consent-required", "integration": integration, "user": user, "scopes": value.From(scopes)},
	}
}

// Covers reports whether all of the scopes were granted. Servers often leave offline_access out of their list.
func Covers(granted, scopes []string) bool {
	return !slices.ContainsFunc(scopes, func(scope string) bool { return scope != oauth.OfflineAccess && !slices.Contains(granted, scope) })
}

// Purpose tells apart the access tokens of one grant.
func Purpose(scopes, audiences []string) string {
	return token.Digest(value.From(scopes), value.From(audiences))
}

// Source gives the tokens of one grant, for the server's scopes and audiences.
type Source struct {
	Store  Store
	Grant  record.Grant
	Server *oauth.Server
}

// Fetch is a token.Source's. An error that is not a problem is the store's.
func (s Source) Fetch(ctx context.Context, last token.Token) (token.Token, error) {
	lease := uuid.New()
	stored, err := s.lease(ctx, lease)
	if err != nil {
		return token.Token{}, s.explain(err)
	}
	// Giving up from here on could lose a rotated token, however long the wait for the lease was.
	ctx = context.WithoutCancel(ctx)
	failure := s.refresh(ctx, &stored, last)
	if oauth.IsInvalidGrant(failure) && s.Grant.User != identity.Engine {
		if err := s.Store.DropGrant(ctx, s.Grant); err != nil {
			return token.Token{}, s.explain(err)
		}
		return token.Token{}, s.required("whose grant has expired or was withdrawn at the authorization server")
	}
	if err := s.release(ctx, lease, stored); err != nil {
		return token.Token{}, s.explain(err)
	}
	return token.Token{Text: stored.Access, Expiry: stored.Expiry}, failure
}

// refresh leaves a usable access token in stored, or fails.
func (s Source) refresh(ctx context.Context, stored *record.GrantTokens, last token.Token) error {
	scopes := s.Server.Scopes
	purpose := Purpose(scopes, s.Server.Audiences)
	fresh := stored.Access != last.Text && time.Until(stored.Expiry) > leastLife
	switch {
	case fresh && (stored.Purpose == purpose || stored.Refresh == ""):
		return nil
	case stored.Refresh == "":
		return s.required("whose access token has run out, and came with no refresh token")
	case len(s.Grant.Scopes) > 0 && Covers(scopes, s.Grant.Scopes):
		scopes = nil // nothing to narrow, and not every server takes scopes in a refresh
	}
	ctx, cancel := context.WithTimeout(ctx, token.FetchTime)
	defer cancel()
	got, err := s.Server.Refresh(ctx, stored.Refresh, scopes)
	if got.Refresh != "" {
		stored.Refresh = got.Refresh
	}
	if err == nil {
		stored.Access, stored.Expiry, stored.Purpose = got.Text, got.Expiry, purpose
	}
	return err
}

func (s Source) lease(ctx context.Context, lease uuid.UUID) (record.GrantTokens, error) {
	for {
		stored, taken, err := s.Store.LeaseGrant(ctx, s.Grant, lease, leaseTime)
		if taken || err != nil {
			return stored, err
		}
		time.Sleep(pollTime)
	}
}

// release keeps trying, since the refresh token may now be nowhere else.
func (s Source) release(ctx context.Context, lease uuid.UUID, stored record.GrantTokens) error {
	ctx, cancel := context.WithTimeout(ctx, saveTime)
	defer cancel()
	for {
		err := s.Store.ReleaseGrant(ctx, s.Grant, lease, stored)
		if err == nil || errors.Is(err, record.ErrNotFound) || ctx.Err() != nil {
			return err
		}
		time.Sleep(pollTime)
	}
}

func (s Source) explain(err error) error {
	if errors.Is(err, record.ErrNotFound) && s.Grant.User != identity.Engine {
		return s.required("whose grant has just been revoked")
	}
	return err
}

func (s Source) required(reason string) error {
	return Required(s.Grant.Integration, s.Grant.User, s.Server.Scopes, reason)
}
