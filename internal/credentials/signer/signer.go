// Package signer signs the JWTs by which a tenant's workflows prove who they are.
//
// Each tenant has an issuer and keys of its own, so a service that trusts one tenant's JWKS takes no
// other tenant's token, whichever claims it forgets to check.
package signer

import (
	"context"
	"crypto"
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/sha256"
	"encoding/base64"
	"strings"
	"time"

	"github.com/go-jose/go-jose/v4"
	"github.com/go-jose/go-jose/v4/jwt"

	"github.com/light-workflow/light-workflow/internal/credentials/token"
	"github.com/light-workflow/light-workflow/internal/identity"
	"github.com/light-workflow/light-workflow/internal/keyring"
)

// Algorithm is that of every signature.
const Algorithm = jose.ES256

// Claims say whom and what a token is for.
type Claims struct {
	Issuer, Tenant, Workflow string
	// User is whom the workflow acts for. If empty, it acts for itself.
	User     string
	Audience string
	Scopes   []string
	Lifetime time.Duration
}

// Sign makes a token with the tenant's newest key.
func Sign(ring *keyring.Keyring, c Claims) (token.Token, error) {
	key, err := keyFrom(seeds(ring, c.Tenant)[0])
	if err != nil {
		return token.Token{}, err
	}
	signer, err := jose.NewSigner(jose.SigningKey{Algorithm: Algorithm, Key: key}, (&jose.SignerOptions{}).WithType("JWT"))
	if err != nil {
		return token.Token{}, err
	}
	now := time.Now()
	expiry := time.Unix(now.Add(c.Lifetime).Unix(), 0)
	claims := map[string]any{
		"iss": c.Issuer, "sub": identity.Engine, "aud": c.Audience, "iat": now.Unix(), "exp": expiry.Unix(), "jti": rand.Text(),
		"tenant": c.Tenant, "workflow": c.Workflow,
	}
	if c.User != "" {
		claims["sub"], claims["act"] = c.User, map[string]any{"sub": identity.Engine}
	}
	if len(c.Scopes) > 0 {
		claims["scope"] = strings.Join(c.Scopes, " ")
	}
	text, err := jwt.Signed(signer).Claims(claims).Serialize()
	return token.Token{Text: text, Expiry: expiry}, err
}

// PublicKeys returns a tenant's JWKS: the key that signs, and the one that did before the last rotation.
func PublicKeys(ctx context.Context, ring *keyring.Keyring, tenant string) (set jose.JSONWebKeySet, err error) {
	// Another node may be signing with a newer key already. If the database cannot say, the known keys still serve.
	_ = ring.Reload(ctx)
	for _, seed := range seeds(ring, tenant) {
		key, err := keyFrom(seed)
		if err != nil {
			return set, err
		}
		set.Keys = append(set.Keys, key.Public())
	}
	return set, nil
}

func seeds(ring *keyring.Keyring, tenant string) [][]byte { return ring.Recent("JWTs of " + tenant) }

func keyFrom(seed []byte) (jose.JSONWebKey, error) {
	private, err := ecdsa.ParseRawPrivateKey(elliptic.P256(), seed)
	for err != nil { // one seed in 2^32 is past the order of the curve
		next := sha256.Sum256(seed)
		seed = next[:]
		private, err = ecdsa.ParseRawPrivateKey(elliptic.P256(), seed)
	}
	key := jose.JSONWebKey{Key: private, Algorithm: string(Algorithm), Use: "sig"}
	thumbprint, err := key.Thumbprint(crypto.SHA256)
	key.KeyID = base64.RawURLEncoding.EncodeToString(thumbprint)
	return key, err
}
