package auth

import (
	"context"
	"log/slog"

	"github.com/go-jose/go-jose/v4/jwt"

	"github.com/light-workflow/light-workflow/internal/identity"
)

// Verifier checks the tokens of one issuer that people sign in with. The API does not take them.
type Verifier struct{ issuer *issuer }

// Verified is a good token. Its Roles are as the issuer names them.
type Verified struct {
	identity.Principal `json:"-"`
	Subject            string `json:"sub"`
	Nonce              string `json:"nonce"`
	// Party is the client that the token was issued to, if it says.
	Party string `json:"azp"`
}

// NewVerifier checks the settings. It does not reach the issuer until a token is shown.
func NewVerifier(settings Issuer, logger *slog.Logger) (*Verifier, error) {
	issuer, err := newIssuer(settings, logger)
	return &Verifier{issuer}, err
}

// Verify checks the signature, the issuer, the audience and the times. A token that is not good is a 401.
func (v *Verifier) Verify(ctx context.Context, token string) (verified Verified, err error) {
	parsed, err := jwt.ParseSigned(token, asymmetric)
	if len(token) > maxToken || err != nil || parsed.UnsafeClaimsWithoutVerification(&verified) != nil {
		return Verified{}, unauthorized("the token is not a JWT with an asymmetric signature")
	}
	if verified.Principal, err = v.issuer.verify(ctx, token); err != nil {
		return Verified{}, err
	}
	return verified, nil
}

// IsSecure reports whether a URL is https, or http on loopback.
func IsSecure(address string) bool { return isSecure(address) }
