package session

import (
	"context"
	"errors"
	"net/http"
	"time"

	"golang.org/x/oauth2"

	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/record"
)

const (
	renewEarly = 90 * time.Second
	// renewalLease outlasts a renewal. After one that failed, it is also the pause before the next.
	renewalLease = 2 * providerTime
	// renewalWait is how long a request whose grant has run out waits for another's renewal.
	renewalWait, renewalPoll = 5 * time.Second, 50 * time.Millisecond
)

var errNotRenewed = refuse(http.StatusServiceUnavailable, codeNotRenewed, "your session cannot be renewed just now: try again shortly")

// grant lets the provider be asked whether it still vouches for the user.
type grant struct {
	RefreshToken string    `json:"refreshToken"`
	RenewAt      time.Time `json:"renewAt"`
	Expires      time.Time `json:"expires"`
}

// grantOf returns nil if there is nothing to renew with, or no time by which to.
func grantOf(token *oauth2.Token) *grant {
	if token.RefreshToken == "" || token.Expiry.IsZero() {
		return nil
	}
	return &grant{token.RefreshToken, token.Expiry.Add(-min(renewEarly, time.Until(token.Expiry)/2)), token.Expiry}
}

// loadRenewed has one request in the cluster renew a session that is due, since a provider takes the
// second use of a refresh token for theft. The others go on with the old grant for as long as it lasts.
func (s *Sessions) loadRenewed(ctx context.Context, key string, use bool) (state, error) {
	for giveUp := time.Now().Add(renewalWait); time.Now().Before(giveUp); time.Sleep(renewalPoll) {
		known, sealed, err := s.load(ctx, key, use)
		if err != nil || known.Grant == nil || time.Now().Before(known.Grant.RenewAt) {
			return known, err
		}
		claimed, err := s.config.Store.ClaimRenewal(ctx, key, sealed, renewalLease)
		if err != nil {
			return known, err
		}
		if claimed {
			known, err = s.renew(context.WithoutCancel(ctx), key, known)
			if errors.Is(err, errNotRenewed) && time.Now().Before(known.Grant.Expires) {
				err = nil
			}
			return known, err
		}
		if time.Now().Before(known.Grant.Expires) {
			return known, nil
		}
	}
	return state{}, errNotRenewed
}

func (s *Sessions) renew(ctx context.Context, key string, known state) (state, error) {
	p := s.providers[known.Outsider.Kind]
	if p == nil || p.Issuer != known.Outsider.Issuer {
		return known, errExpired
	}
	renewed, err := p.refresh(ctx, known)
	if isRefusal(err) || problem.HasStatus(err, http.StatusUnauthorized) {
		if err := s.config.Store.EndSession(ctx, key, "the provider refused to renew it"); err != nil {
			return known, err
		}
		return known, errExpired
	}
	var failure error
	if err != nil {
		s.logFailure(ctx, p, err)
		if failure = errNotRenewed; renewed.Grant.RefreshToken == known.Grant.RefreshToken {
			return known, failure
		}
	}
	if err = s.config.Store.RenewSession(ctx, key, s.seal(renewed, "session "+key)); errors.Is(err, record.ErrNotFound) {
		err = errExpired
	}
	if err != nil {
		return known, err
	}
	return renewed, failure
}

// refresh returns the session with any new refresh token even when it fails, as the old one is then spent.
func (p *provider) refresh(ctx context.Context, known state) (state, error) {
	ctx, cancel := reaching(ctx)
	defer cancel()
	client, err := p.client(ctx)
	if err != nil {
		return known, err
	}
	token, err := client.TokenSource(ctx, &oauth2.Token{RefreshToken: known.Grant.RefreshToken}).Token()
	if err != nil {
		return known, err
	}
	if idToken, _ := token.Extra("id_token").(string); idToken != "" {
		now, _, err := p.verify(ctx, idToken)
		if err == nil && (now.Subject != known.Outsider.Subject || now.Name != known.Outsider.Name) {
			err = errExpired
		}
		if err != nil {
			known.Grant = &grant{token.RefreshToken, known.Grant.RenewAt, known.Grant.Expires}
			return known, err
		}
		known.Outsider = &now
	}
	known.Grant = grantOf(token)
	return known, nil
}
