package oauth

import (
	"cmp"
	"context"
	"net/http"
	"net/url"
	"strings"

	"github.com/light-workflow/light-workflow/internal/credentials/token"
	"github.com/light-workflow/light-workflow/internal/outbound"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/value"
)

const formType, jsonType = "application/x-www-form-urlencoded", "application/json"

// Fetch gets a token by one of the grants that need no user at hand.
func (s *Server) Fetch(ctx context.Context, last token.Token) (token.Token, error) {
	form := s.asking(s.Grant, s.Scopes)
	switch s.Grant {
	case ClientCredentials:
	case Password:
		if s.Username == "" || s.Password == "" {
			return token.Token{}, problem.Configuration.New("the password grant needs a username and a password")
		}
		form.Set("username", s.Username)
		form.Set("password", s.Password)
	case RefreshToken:
		return s.Refresh(ctx, cmp.Or(last.Refresh, s.RefreshToken, s.Subject.Token), s.Scopes)
	case TokenExchange:
		if s.Subject.Token == "" || s.Subject.Type == "" {
			return token.Token{}, problem.Configuration.New("a token exchange needs subject.token and subject.type")
		}
		form.Set("subject_token", s.Subject.Token)
		form.Set("subject_token_type", s.Subject.Type)
		set(form, "actor_token", s.Actor.Token)
		set(form, "actor_token_type", s.Actor.Type)
	case AuthorizationCode:
		return token.Token{}, problem.Configuration.New("the authorization_code grant needs a user's consent, which is given to an integration: name one")
	default:
		return token.Token{}, problem.Configuration.New("the grant of OAuth must be %s, %s, %s or %s", ClientCredentials, Password, RefreshToken, TokenExchange)
	}
	issued, err := s.request(ctx, form)
	return issued.Token, err
}

// Refresh trades a refresh token. With no scopes, the token has all that were granted.
func (s *Server) Refresh(ctx context.Context, refresh string, scopes []string) (token.Token, error) {
	if refresh == "" {
		return token.Token{}, problem.Configuration.New("the refresh_token grant needs refreshToken")
	}
	form := s.asking(RefreshToken, scopes)
	form.Set("refresh_token", refresh)
	issued, err := s.request(ctx, form)
	return issued.Token, err
}

// Revoke asks the server to forget a token (RFC 7009).
func (s *Server) Revoke(ctx context.Context, text string) error {
	e, err := s.locate(ctx)
	if err != nil {
		return err
	}
	_, _, err = s.post(ctx, e, e.Revocation, url.Values{"token": {text}})
	return err
}

func (s *Server) asking(grant string, scopes []string) url.Values {
	form := url.Values{"grant_type": {grant}}
	set(form, "scope", strings.Join(scopes, " "))
	for _, audience := range s.Audiences {
		form.Add("audience", audience)
	}
	return form
}

func (s *Server) request(ctx context.Context, form url.Values) (Issued, error) {
	e, err := s.locate(ctx)
	if err != nil {
		return Issued{}, err
	}
	at, reply, err := s.post(ctx, e, e.Token, form)
	if err != nil {
		return Issued{}, err
	}
	return s.read(at, reply, e.Issuer)
}

// post follows no redirect, which would take the client's secret along in the body.
func (s *Server) post(ctx context.Context, e endpoints, uri string, form url.Values) (at *url.URL, reply any, err error) {
	if at, err = parseEndpoint(uri); err != nil {
		return nil, nil, err
	}
	header := http.Header{"Accept": {jsonType}, "Content-Type": {cmp.Or(s.Request.Encoding, formType)}}
	if err := s.Client.prove(form, header, e.Token); err != nil {
		return nil, nil, err
	}
	body, err := encode(form, header.Get("Content-Type"))
	if err != nil {
		return nil, nil, err
	}
	response, err := s.Open(at).Do(ctx, outbound.Request{Method: http.MethodPost, URL: at, Header: header, Body: body})
	if err != nil {
		return nil, nil, unreachable(err)
	}
	reply, _ = value.Decode(response.Body)
	switch {
	case response.Status < http.StatusInternalServerError && response.Status != http.StatusTooManyRequests && value.At(reply, "error") != nil:
		sent := []any{s.Client.Secret}
		for _, name := range []string{"password", "refresh_token", "subject_token", "actor_token", "client_assertion", "code", "code_verifier", "token"} {
			sent = append(sent, form.Get(name))
		}
		return nil, nil, refused(at, reply, sent)
	case !response.OK():
		return nil, nil, failed(response)
	}
	return at, reply, nil
}

func encode(form url.Values, mediaType string) ([]byte, error) {
	switch mediaType {
	case formType:
		return []byte(form.Encode()), nil
	case jsonType:
		object := map[string]any{}
		for name, values := range form {
			if object[name] = values[0]; len(values) > 1 {
				object[name] = value.From(values)
			}
		}
		return value.Encode(object), nil
	}
	return nil, problem.Configuration.New("request.encoding must be %s or %s", formType, jsonType)
}
