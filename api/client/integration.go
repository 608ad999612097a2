package client

import "time"

// The operations on integrations, and on the grants that users give to them.
var (
	ApplyIntegration = Operation[ApplyIntegrationParams, AppliedIntegration]{
		"integration.apply", "POST /v1/integrations", "Say which credentials go to which services"}
	ListIntegrations = Operation[Paging, Page[Integration]]{
		"integration.list", "GET /v1/integrations", "List the active integrations"}
	GetIntegration = Operation[IntegrationParams, Integration]{
		"integration.get", "GET /v1/integrations/{name}", "Get an integration with its text"}
	RetireIntegration = Operation[IntegrationParams, None]{
		"integration.retire", "DELETE /v1/integrations/{name}", "Stop workflows from using an integration"}

	BeginConsent = Operation[BeginConsentParams, Consent]{
		"grant.beginConsent", "POST /v1/integrations/{integration}/consent", "Get the URL at which to let an integration act for you"}
	ListGrants = Operation[ListGrantsParams, Page[Grant]]{
		"grant.list", "GET /v1/grants", "List the integrations that may act for you"}
	RevokeGrant = Operation[RevokeGrantParams, RevokedGrant]{
		"grant.revoke", "DELETE /v1/grants/{integration}", "Stop an integration from acting for you"}
)

// ApplyIntegrationParams are the params of ApplyIntegration.
type ApplyIntegrationParams struct {
	Definition string `json:"definition" format:"text" doc:"The file, in YAML or JSON."`
}

// IntegrationParams name an integration.
type IntegrationParams struct {
	Name string `json:"name"`
}

// Integration is one revision of an integration.
type Integration struct {
	Name       string    `json:"name"`
	Revision   int       `json:"revision"`
	Digest     string    `json:"digest"`
	AppliedBy  string    `json:"appliedBy"`
	AppliedAt  time.Time `json:"appliedAt"`
	Definition string    `json:"definition,omitempty" doc:"Lists leave it out."`
}

// AppliedIntegration is the result of ApplyIntegration.
type AppliedIntegration struct {
	Name        string   `json:"name"`
	Revision    int      `json:"revision"`
	Digest      string   `json:"digest"`
	Changed     bool     `json:"changed"`
	RedirectURI string   `json:"redirectUri,omitempty" doc:"What to register at the authorization server, if users consent there."`
	Warnings    []string `json:"warnings"`
}

// BeginConsentParams are the params of BeginConsent.
type BeginConsentParams struct {
	Integration string   `json:"integration"`
	Scopes      []string `json:"scopes,omitempty" doc:"The default is all of the integration's."`
}

// Consent is one that has begun.
type Consent struct {
	URL       string    `json:"url" doc:"To be opened in the caller's own browser, once."`
	ExpiresAt time.Time `json:"expiresAt"`
}

// ListGrantsParams are the params of ListGrants.
type ListGrantsParams struct {
	All bool `json:"all,omitempty" doc:"Every user's. For admins."`
	Paging
}

// RevokeGrantParams are the params of RevokeGrant.
type RevokeGrantParams struct {
	Integration string `json:"integration"`
	User        string `json:"user,omitempty" doc:"Whose, if not the caller's. For admins."`
}

// Grant is all that can be read of a user's consent to an integration.
type Grant struct {
	Integration string    `json:"integration"`
	User        string    `json:"user"`
	Scopes      []string  `json:"scopes"`
	GivenAt     time.Time `json:"givenAt"`
}

// RevokedGrant is the result of RevokeGrant.
type RevokedGrant struct {
	ServerTold bool `json:"serverTold" doc:"Whether the authorization server revoked it too. It is gone from here either way."`
}
