package record

import (
	"time"

	"github.com/google/uuid"
)

// Grant is a user's consent to an integration, without its tokens.
type Grant struct {
	Tenant, Integration, User string
	// ID is new each time that consent is given.
	ID uuid.UUID
	// Binding stands for the authorization server and the client.
	Binding   string
	Scopes    []string
	CreatedAt time.Time
}

// GrantTokens are the part of a grant that is sealed.
type GrantTokens struct {
	Refresh string `json:"refresh"`
	// Access is the latest access token, and Purpose stands for what it was asked for.
	Access  string    `json:"access"`
	Purpose string    `json:"purpose"`
	Expiry  time.Time `json:"expiry"`
}

// Consent is one that a user has begun.
type Consent struct {
	Tenant, Integration, User string
	// State is stored only as a hash.
	State string
	// Content is JSON, and is sealed.
	Content any
}
