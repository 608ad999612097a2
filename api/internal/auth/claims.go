package auth

import (
	"strings"
	"unicode"

	"github.com/light-workflow/light-workflow/internal/identity"
	"github.com/light-workflow/light-workflow/internal/value"
)

const maxName = 256

func (i *issuer) principal(claims any) (identity.Principal, error) {
	who := identity.Principal{Tenant: i.Tenant, User: nameOf(claim(claims, i.UserClaim)), Roles: rolesOf(claim(claims, i.RolesClaim))}
	if i.TenantClaim != "" {
		who.Tenant = nameOf(claim(claims, i.TenantClaim))
	}
	switch verified := value.Text(claim(claims, "email_verified")); {
	case who.User == "":
		return identity.Principal{}, unauthorized("the token's claim %s does not name a user", i.UserClaim)
	case who.Tenant == "":
		return identity.Principal{}, unauthorized("the token's claim %s does not name a tenant", i.TenantClaim)
	case strings.EqualFold(who.User, identity.Engine):
		return identity.Principal{}, unauthorized("the user name %s is reserved for the engine", identity.Engine)
	case i.UserClaim == "email" && verified == "false":
		return identity.Principal{}, unauthorized("the issuer has not verified the token's email")
	}
	return who, nil
}

// claim follows a path whose steps may hold dots themselves, as https://example.com/roles does.
func claim(claims any, path string) any {
	object, _ := claims.(map[string]any)
	if v, ok := object[path]; ok {
		return v
	}
	for at, c := range path {
		if inner, ok := object[path[:at]]; ok && c == '.' {
			if v := claim(inner, path[at+1:]); v != nil {
				return v
			}
		}
	}
	return nil
}

// nameOf is empty for what cannot be a name. Some issuers number their users.
func nameOf(v any) string {
	if kind := value.TypeName(v); kind != "string" && kind != "number" {
		return ""
	}
	if name := value.Text(v); len(name) <= maxName && !strings.ContainsFunc(name, unicode.IsControl) {
		return name
	}
	return ""
}

// rolesOf takes a list, or one role. A string is not split, or a group named "not admin" would be admins.
func rolesOf(v any) (roles []string) {
	list, ok := v.([]any)
	if !ok {
		list = []any{v}
	}
	for _, item := range list {
		if role := nameOf(item); role != "" {
			roles = append(roles, role)
		}
	}
	return roles
}
