package client

import (
	"time"

	"github.com/light-workflow/light-workflow/internal/identity"
)

// The operations on API tokens.
var (
	CreateToken = Operation[CreateTokenParams, Token]{
		"token.create", "POST /v1/tokens", "Make an API token for a user of your tenant"}
	ListTokens = Operation[Paging, Page[Token]]{
		"token.list", "GET /v1/tokens", "List the tenant's API tokens, newest first"}
	RevokeToken = Operation[RevokeTokenParams, Token]{
		"token.revoke", "DELETE /v1/tokens/{tokenId}", "End an API token"}
	WhoAmI = Operation[None, Principal]{
		"auth.whoami", "GET /v1/whoami", "Tell whose token this is"}
)

// Principal is a user of one tenant, with their roles.
type Principal = identity.Principal

// CreateTokenParams are the params of CreateToken.
type CreateTokenParams struct {
	User      string   `json:"user"`
	Roles     []string `json:"roles,omitempty"`
	ExpiresIn string   `json:"expiresIn,omitempty" example:"P30D" doc:"Its life, in ISO 8601. The default is 90 days."`
}

// RevokeTokenParams are the params of RevokeToken.
type RevokeTokenParams struct {
	TokenID string `json:"tokenId"`
}

// Token is an API token.
type Token struct {
	ID        string    `json:"id"`
	Token     string    `json:"token,omitempty" doc:"Its text. Only token.create returns it."`
	User      string    `json:"user"`
	Roles     []string  `json:"roles"`
	CreatedBy string    `json:"createdBy"`
	CreatedAt time.Time `json:"createdAt"`
	ExpiresAt time.Time `json:"expiresAt,omitzero"`
	RevokedAt time.Time `json:"revokedAt,omitzero"`
}
