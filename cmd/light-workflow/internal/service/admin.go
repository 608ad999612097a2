package service

import (
	"context"
	"errors"
	"net"
	"net/http"
	"time"

	"github.com/light-workflow/light-workflow/api/client"
	"github.com/light-workflow/light-workflow/internal/identity"
	"github.com/light-workflow/light-workflow/internal/record"
)

// CommandLine is the actor of what a command does with the database's own credentials.
const CommandLine = "command-line"

// AsAdmin lends use a client of this node, on a loopback port and with a token that both end when use
// returns. So commands go through the API as any client does, before the node is open to others.
func (s *Service) AsAdmin(ctx context.Context, user string, life time.Duration, use func(*client.Client) error) error {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return err
	}
	defer listener.Close()
	go func() { _ = s.server.Serve(listener) }() // the client's calls report a failure

	text, token, err := s.store.CreateToken(ctx, s.actor(), user, []string{identity.Admin}, time.Now().Add(life))
	if err != nil {
		return err
	}
	transport := &http.Transport{}
	defer transport.CloseIdleConnections()
	c, err := client.New("http://"+listener.Addr().String(), text, transport)
	if err == nil {
		err = use(c)
	}
	if _, revokeErr := s.store.RevokeToken(context.WithoutCancel(ctx), s.actor(), token.ID); revokeErr != nil {
		s.config.Logger.Warn("could not revoke a token, which will expire", "token", token.ID, "error", revokeErr)
	}
	return err
}

// AdminToken returns kept if that is still a token of the tenant, and otherwise makes one that does not expire.
func (s *Service) AdminToken(ctx context.Context, user, kept string) (string, error) {
	token, err := s.store.Authenticate(ctx, kept)
	if err == nil && token.Tenant == s.config.Tenant {
		return kept, nil
	}
	if err != nil && !errors.Is(err, record.ErrNotFound) {
		return "", err
	}
	text, _, err := s.store.CreateToken(ctx, s.actor(), user, []string{identity.Admin}, time.Time{})
	return text, err
}

// NewToken makes a token in any tenant.
func (s *Service) NewToken(ctx context.Context, who identity.Principal, life time.Duration) (string, error) {
	text, _, err := s.store.CreateToken(ctx, identity.Principal{Tenant: who.Tenant, User: CommandLine}, who.User, who.Roles, time.Now().Add(life))
	return text, err
}

func (s *Service) actor() identity.Principal {
	return identity.Principal{Tenant: s.config.Tenant, User: CommandLine}
}
