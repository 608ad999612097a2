// Package identity says who is acting.
package identity

import "slices"

// The roles that the product gives meaning to. Any other is a business role, used for assignment.
const (
	Author   = "author"
	Operator = "operator"
	Admin    = "admin"
	Runner   = "runner"
)

// Engine is the actor of what nobody asked for directly, such as a timer firing.
// No user may have this name.
const Engine = "system"

// Principal is an authenticated user of one tenant.
type Principal struct {
	Tenant string   `json:"tenant"`
	User   string   `json:"user"`
	Roles  []string `json:"roles,omitempty"`
}

// Has reports whether p was given the role. Assignment uses it: an admin is not an approver.
func (p Principal) Has(role string) bool { return slices.Contains(p.Roles, role) }

// May reports whether p has the rights of a product role. An admin has an author's and an operator's.
func (p Principal) May(role string) bool {
	return p.Has(role) || (role == Author || role == Operator) && p.Has(Admin)
}
