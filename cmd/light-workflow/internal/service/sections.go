package service

import (
	"github.com/spf13/pflag"

	"github.com/light-workflow/light-workflow/api"
	"github.com/light-workflow/light-workflow/internal/config"
	"github.com/light-workflow/light-workflow/internal/egress"
	"github.com/light-workflow/light-workflow/internal/record"
	"github.com/light-workflow/light-workflow/internal/source"
)

// egressFlags try each rule on its own, so that a wrong one is reported where it was written.
func egressFlags(rules *egress.Rules) *pflag.FlagSet {
	check := func(one egress.Rules) error {
		_, err := egress.New(egress.Config{Rules: one})
		return err
	}
	rules.Services = map[string]string{}
	flags := newFlags()
	flags.Var(&config.Map{Entries: rules.Services, Form: "HOST=URL", Check: func(host, url string) error {
		return check(egress.Rules{Services: map[string]string{host: url}})
	}}, "service", "send calls for HOST to this base URL (repeatable)")
	flags.Var(&config.List{Items: &rules.Allow, Form: "CIDR|HOST", Check: func(target string) error {
		return check(egress.Rules{Allow: []string{target}})
	}}, "allow-egress", "allow calls to this range or host, though it is not public (repeatable)")
	return flags
}

func (s *Settings) readTenants(file *config.File, tenants source.Node) {
	s.Egress.Tenants, s.TenantRetention = map[string]egress.Rules{}, map[string]record.Retention{}
	for _, tenant := range file.Fields(tenants) {
		var (
			rules egress.Rules
			keep  record.Retention
		)
		flags := egressFlags(&rules)
		flags.AddFlagSet(retentionFlags(&keep))
		file.Apply(tenant, flags, nil)
		if s.Egress.Tenants[tenant.Name] = rules; keep != (record.Retention{}) {
			s.TenantRetention[tenant.Name] = keep
		}
	}
}

func (s *Settings) readIssuers(file *config.File, issuers source.Node) {
	if _, isList := issuers.Value.([]any); !isList && issuers.Value != nil {
		file.Refuse(issuers.Mistake("oidc is a list of issuers, each with a url and an audience"))
	}
	for _, item := range issuers.Items() {
		var issuer api.Issuer
		fields := newFlags()
		fields.StringVar(&issuer.URL, "url", "", "")
		fields.StringVar(&issuer.Audience, "audience", "", "")
		fields.StringVar(&issuer.UserClaim, "user-claim", "", "")
		fields.StringVar(&issuer.RolesClaim, "roles-claim", "", "")
		fields.StringVar(&issuer.Tenant, "tenant", "", "")
		fields.StringVar(&issuer.TenantClaim, "tenant-claim", "", "")
		fields.Var(&config.List{Items: &issuer.Algorithms}, "algorithms", "")
		file.Apply(item, fields, nil)
		s.Issuers = append(s.Issuers, issuer)
	}
}
