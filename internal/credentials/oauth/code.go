package oauth

import (
	"context"
	"crypto/rand"
	"crypto/sha256"
	"encoding/base64"
	"net/url"
	"slices"
	"strings"

	"github.com/light-workflow/light-workflow/internal/problem"
)

// OfflineAccess is the scope by which OpenID Connect asks for a refresh token.
const OfflineAccess = "offline_access"

// Visit is what must be remembered while a user is away at the server. Verifier is a secret.
type Visit struct {
	RedirectURI string   `json:"redirectUri"`
	Verifier    string   `json:"verifier"`
	Scopes      []string `json:"scopes"`
	// Issuer is empty without discovery. NamesItself says that it must come back with the code.
	Issuer      string `json:"issuer"`
	NamesItself bool   `json:"namesItself"`
}

// Authorize returns the URL at which a user consents to the scopes, with PKCE.
func (s *Server) Authorize(ctx context.Context, redirectURI, state string) (string, Visit, error) {
	e, err := s.locate(ctx)
	if err != nil {
		return "", Visit{}, err
	}
	at, err := parseEndpoint(e.Authorization)
	if err != nil {
		return "", Visit{}, err
	}
	visit := Visit{RedirectURI: redirectURI, Verifier: rand.Text() + rand.Text(), Scopes: s.Scopes, Issuer: e.Issuer, NamesItself: e.NamesItself}
	challenge := sha256.Sum256([]byte(visit.Verifier))

	page := *s.Open(at).Route()
	query := page.Query()
	if slices.Contains(s.Scopes, OfflineAccess) {
		query.Set("prompt", "consent") // without it, OpenID Connect ignores that scope
	}
	for name, text := range s.Parameters {
		query.Set(name, text)
	}
	query.Set("response_type", "code")
	query.Set("client_id", s.Client.ID)
	query.Set("redirect_uri", redirectURI)
	query.Set("state", state)
	query.Set("code_challenge", base64.RawURLEncoding.EncodeToString(challenge[:]))
	query.Set("code_challenge_method", "S256")
	set(query, "scope", strings.Join(s.Scopes, " "))
	for _, audience := range s.Audiences {
		query.Add("audience", audience)
	}
	page.RawQuery = query.Encode()
	return page.String(), visit, nil
}

// Redeem trades the code that a user came back with. answer is the query that the server sent them with.
func (s *Server) Redeem(ctx context.Context, visit Visit, answer url.Values) (Issued, error) {
	switch issuer := answer.Get("iss"); {
	case visit.Issuer != "" && (issuer != "" || visit.NamesItself) && issuer != visit.Issuer:
		return Issued{}, problem.Forbidden("the answer is not from %s, which was asked", visit.Issuer)
	case answer.Has("error"):
		return Issued{}, problem.Forbidden("consent was not given: %.64q", answer.Get("error"))
	case answer.Get("code") == "":
		return Issued{}, problem.Invalid("the answer has no code")
	}
	issued, err := s.request(ctx, url.Values{
		"grant_type": {AuthorizationCode}, "code": {answer.Get("code")}, "redirect_uri": {visit.RedirectURI}, "code_verifier": {visit.Verifier},
	})
	if len(issued.Scopes) == 0 {
		issued.Scopes = visit.Scopes
	}
	return issued, err
}
