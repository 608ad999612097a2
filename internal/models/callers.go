package models

import (
	"slices"

	"github.com/light-workflow/light-workflow/internal/identity"
)

// Callers says who may use a route from outside a workflow. With none, nobody may.
type Callers struct {
	Roles []string `json:"roles,omitempty"`
	Users []string `json:"users,omitempty"`
	// These bound each user, on all nodes together. Zero sets no bound on tokens, and the default one on requests.
	RequestsPerMinute int `json:"requestsPerMinute,omitempty"`
	TokensPerDay      int `json:"tokensPerDay,omitempty"`
}

// DefaultRequestsPerMinute holds unless a route sets its own.
const DefaultRequestsPerMinute = 60

// Allow reports whether who is among the callers. Being an admin is not enough.
func (c Callers) Allow(who identity.Principal) bool {
	return slices.Contains(c.Users, who.User) || slices.ContainsFunc(c.Roles, who.Has)
}
