package oauth

import (
	"encoding/base64"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"time"

	"golang.org/x/net/http/httpguts"

	"github.com/light-workflow/light-workflow/internal/credentials/token"
	"github.com/light-workflow/light-workflow/internal/duration"
	"github.com/light-workflow/light-workflow/internal/outbound"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/value"
)

const (
	maxTokenBytes = 16 << 10
	longestLife   = 10 * 365 * 24 * time.Hour
)

// Issued is what a token endpoint gave.
type Issued struct {
	token.Token
	// Scopes are those that were granted, if the server says.
	Scopes []string
	// Identity is the claims of the ID token, if there was one.
	Identity any
}

// read returns the refresh token with an error too. issuer is the one that discovery gave.
func (s *Server) read(at *url.URL, reply any, issuer string) (issued Issued, err error) {
	field := func(name string) string {
		text, _ := value.At(reply, name).(string)
		return text
	}
	access, refresh := field("access_token"), field("refresh_token")
	if len(access) > maxTokenBytes || len(refresh) > maxTokenBytes {
		return issued, problem.Limit("a token from %s is longer than the limit of %d bytes", outbound.Describe(at), maxTokenBytes)
	}
	issued.Refresh = refresh
	if access == "" || !httpguts.ValidHeaderFieldValue(access) {
		return issued, malformed(at, "has no access_token that can be sent")
	}
	claims := claimsOf(access)
	if named, ok := value.At(claims, "iss").(string); ok {
		issuer = named
	}
	if len(s.Issuers) > 0 && !slices.Contains(s.Issuers, issuer) {
		return issued, refusal("", "the token from %s has the issuer %.200q, which is not one of issuers", outbound.Describe(at), issuer)
	}
	life, known := lifeOf(value.At(reply, "expires_in"), value.At(claims, "exp"))
	switch {
	case !known && s.Lifetime == "":
		return issued, malformed(at, "has neither expires_in nor a JWT with exp; if that is its way, set lifetime")
	case !known:
		if life, err = duration.Parse(s.Lifetime); err != nil {
			return issued, problem.Configuration.New("lifetime: %v", err)
		}
	}
	if life <= 0 {
		return issued, malformed(at, "has a token that has already expired; check both clocks")
	}
	issued.Text, issued.Expiry = access, time.Now().Add(life)
	issued.Scopes = strings.Fields(strings.ReplaceAll(field("scope"), ",", " "))
	issued.Identity = claimsOf(field("id_token"))
	return issued, nil
}

// lifeOf takes the shorter of what the reply and the token say. Some servers write numbers as text.
func lifeOf(expiresIn, exp any) (life time.Duration, known bool) {
	left := longestLife.Seconds()
	if seconds, err := strconv.ParseFloat(value.Text(expiresIn), 64); err == nil {
		left, known = min(left, seconds), true
	}
	if seconds, err := strconv.ParseFloat(value.Text(exp), 64); err == nil {
		left, known = min(left, seconds-float64(time.Now().Unix())), true
	}
	if left > 0 {
		life = time.Duration(left * float64(time.Second))
	}
	return life, known
}

// claimsOf is nil for what is not a JWT. It checks no signature: the token came straight from its server.
func claimsOf(text string) any {
	parts := strings.Split(text, ".")
	if len(parts) != 3 {
		return nil
	}
	payload, _ := base64.RawURLEncoding.DecodeString(parts[1])
	claims, _ := value.Decode(payload)
	return claims
}
