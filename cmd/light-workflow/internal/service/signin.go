package service

import (
	"strconv"

	"github.com/light-workflow/light-workflow/api"
	"github.com/light-workflow/light-workflow/internal/config"
	"github.com/light-workflow/light-workflow/internal/identity"
	"github.com/light-workflow/light-workflow/internal/source"
)

// SignInLink is the path and query of a link that signs an admin in, once.
func (s *Service) SignInLink(user string) string {
	return s.api.SignInLink(identity.Principal{Tenant: s.config.Tenant, User: user, Roles: []string{identity.Admin}})
}

// signIn lets a local node do without Secure, which not every browser allows on loopback.
func (c Config) signIn() api.SignIn {
	settings := c.SignIn
	settings.PublicURL = c.publicURL()
	settings.InsecureCookies = settings.InsecureCookies || c.Local && c.PublicURL == ""
	return settings
}

func (s *Settings) readSignIn(file *config.File, section source.Node) {
	fields := newFlags()
	fields.Var(config.Duration(&s.SignIn.IdleTimeout), "idle-timeout", "")
	fields.Var(config.Duration(&s.SignIn.Lifetime), "lifetime", "")
	fields.Var(config.Scalar(&s.SignIn.InsecureCookies, "", strconv.ParseBool, strconv.FormatBool), "insecure-cookies", "")
	s.SignIn.Providers = map[string]api.SignInProvider{}
	read := s.readProvider
	file.Apply(section, fields, config.Sections{"oidc": read, "google": read, "github": read, "facebook": read, "msal": read})
}

func (s *Settings) readProvider(file *config.File, section source.Node) {
	p := api.SignInProvider{Users: map[string]api.SignInUser{}, Groups: map[string][]string{}}
	fields := newFlags()
	for name, text := range map[string]*string{
		"label": &p.Label, "client-id": &p.ClientID, "client-secret": &p.ClientSecret, "tenant": &p.Tenant,
		"issuer": &p.Issuer, "user-claim": &p.UserClaim, "roles-claim": &p.RolesClaim,
		"authorization-url": &p.AuthorizationURL, "token-url": &p.TokenURL, "user-url": &p.UserURL,
	} {
		fields.StringVar(text, name, "", "")
	}
	fields.Var(&config.List{Items: &p.Scopes}, "scopes", "")
	fields.Var(config.Scalar(&p.AllowEveryone, "", strconv.ParseBool, strconv.FormatBool), "allow-everyone", "")
	file.Apply(section, fields, config.Sections{
		"users": func(file *config.File, users source.Node) {
			for _, entry := range file.Fields(users) {
				var user api.SignInUser
				fields := newFlags()
				fields.StringVar(&user.Name, "name", "", "")
				fields.Var(&config.List{Items: &user.Roles}, "roles", "")
				file.Apply(entry, fields, nil)
				p.Users[entry.Name] = user
			}
		},
		"groups": func(file *config.File, groups source.Node) {
			for _, entry := range file.Fields(groups) {
				var roles []string
				fields := newFlags()
				fields.Var(&config.List{Items: &roles}, "roles", "")
				file.Apply(entry, fields, nil)
				p.Groups[entry.Name] = roles
			}
		},
	})
	s.SignIn.Providers[section.Name] = p
}
