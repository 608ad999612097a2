package registry

import (
	"slices"

	"github.com/light-workflow/light-workflow/internal/identity"
	"github.com/light-workflow/light-workflow/internal/problem"
)

// Access says who may call an operation or a route. A handler may narrow it further, such as to
// whoever started an instance.
type Access struct {
	who    string
	allows func(identity.Principal) bool
}

// The groups of callers. Whoever has the runner role is only in Runners, whatever else they have.
var (
	// Public needs no token. Only a route can be public, and its handler is given no caller.
	Public = Access{who: "everyone, without a token"}
	// Authenticated is for a route that leads to operations, which have their own Access.
	Authenticated = Access{"anyone with a token", func(identity.Principal) bool { return true }}

	Members            = Access{"anyone but a runner", isMember}
	Authors            = Access{"authors and admins", withRights(identity.Author)}
	Operators          = Access{"operators and admins", withRights(identity.Operator)}
	AuthorsOrOperators = Access{"authors, operators and admins", withRights(identity.Author, identity.Operator)}
	Admins             = Access{"admins", withRights(identity.Admin)}
	Runners            = Access{"runners", func(p identity.Principal) bool { return !isMember(p) }}
)

func isMember(p identity.Principal) bool { return !p.Has(identity.Runner) }

func withRights(roles ...string) func(identity.Principal) bool {
	return func(p identity.Principal) bool { return isMember(p) && slices.ContainsFunc(roles, p.May) }
}

// String names the group.
func (a Access) String() string { return a.who }

// IsPublic reports whether no token is needed.
func (a Access) IsPublic() bool { return a.who == Public.who }

// Check refuses a caller who is not in the group. what names the operation or the route.
func (a Access) Check(who identity.Principal, what string) error {
	if who.Tenant == "" || who.User == "" || !a.allows(who) {
		return problem.Forbidden("%s is for %s, and the roles of %s are %q", what, a.who, who.User, who.Roles)
	}
	return nil
}
