// Package token keeps the tokens that calls are made with, and renews them before they run out.
package token

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"io"
	"log/slog"
	"time"

	"github.com/light-workflow/light-workflow/internal/mask"
	"github.com/light-workflow/light-workflow/internal/value"
)

// Token is a bearer token. It prints and logs as a mask.
type Token struct {
	Text   string
	Expiry time.Time
	// Refresh is the refresh token that came with it, if any.
	Refresh string
}

// Format implements fmt.Formatter.
func (Token) Format(f fmt.State, _ rune) { _, _ = io.WriteString(f, mask.Hidden) }

// LogValue implements slog.LogValuer.
func (Token) LogValue() slog.Value { return slog.StringValue(mask.Hidden) }

// Source is where one kind of token comes from.
type Source struct {
	Key Key
	// Fetch gets a token to replace last, which is zero at first. Its error is a problem. A refresh
	// token that comes with an error is kept, since the server may have rotated the one before.
	Fetch func(ctx context.Context, last Token) (Token, error)
}

// Key is equal for two sources only if one's token may stand in for the other's.
type Key struct {
	Tenant string
	// Source names the issuer and the way of asking it.
	Source, Client string
	// Subject is whom the token speaks for, if not the client.
	Subject []string
	// Audiences and Scopes are sorted.
	Audiences, Scopes []string
	// Version changes with the configuration, its secrets and the grant.
	Version string
}

// Digest stands for the whole key.
func (k Key) Digest() string {
	return Digest(k.Tenant, k.Source, k.Client, value.From(k.Subject), value.From(k.Audiences), value.From(k.Scopes), k.Version)
}

// Digest stands for a list of JSON values, which may hold secrets.
func Digest(values ...any) string {
	sum := sha256.Sum256(value.Encode(values))
	return hex.EncodeToString(sum[:])
}
