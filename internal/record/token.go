package record

import (
	"time"

	"github.com/google/uuid"

	"github.com/light-workflow/light-workflow/internal/identity"
)

// TokenPrefix begins every API token, so that scanners can spot one and the API can tell it from a JWT.
const TokenPrefix = "lwt_"

// Token is what is known of an API token. Its text is shown once, and never stored.
type Token struct {
	ID uuid.UUID
	identity.Principal
	CreatedBy string
	CreatedAt time.Time
	// ExpiresAt and RevokedAt are zero for never.
	ExpiresAt, RevokedAt time.Time
}
