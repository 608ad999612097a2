package client

import "time"

// The operations on secrets.
var (
	SetSecret = Operation[SetSecretParams, Secret]{
		"secret.set", "PUT /v1/secrets/{name}", "Store a secret, which can never be read back"}
	ListSecrets = Operation[Paging, Page[Secret]]{
		"secret.list", "GET /v1/secrets", "List the secrets, without their values"}
	DeleteSecret = Operation[DeleteSecretParams, None]{
		"secret.delete", "DELETE /v1/secrets/{name}", "Remove a secret"}
)

// SetSecretParams are the params of SetSecret.
type SetSecretParams struct {
	Name       string   `json:"name"`
	Value      any      `json:"value" doc:"Any JSON but null."`
	Namespaces []string `json:"namespaces,omitempty" doc:"Those whose workflows may use it. The default is all."`
}

// DeleteSecretParams are the params of DeleteSecret.
type DeleteSecretParams struct {
	Name string `json:"name"`
}

// Secret is all that can be read of a secret.
type Secret struct {
	Name       string    `json:"name"`
	Namespaces []string  `json:"namespaces,omitempty" doc:"Absent if it is granted to all."`
	UpdatedBy  string    `json:"updatedBy"`
	UpdatedAt  time.Time `json:"updatedAt"`
}
