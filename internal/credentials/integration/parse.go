package integration

import (
	"slices"
	"strings"
	"time"

	"github.com/light-workflow/light-workflow/internal/credentials/oauth"
	"github.com/light-workflow/light-workflow/internal/duration"
	"github.com/light-workflow/light-workflow/internal/limits"
	"github.com/light-workflow/light-workflow/internal/outbound"
	"github.com/light-workflow/light-workflow/internal/schema"
	"github.com/light-workflow/light-workflow/internal/source"
	"github.com/light-workflow/light-workflow/internal/value"
	"github.com/light-workflow/light-workflow/schemas"
)

const shortestJWT, longestJWT = 10 * time.Second, 15 * time.Minute

var format = schema.Embedded(schemas.Integration)

type checker struct{ mistakes source.Mistakes }

func (c *checker) refuse(n source.Node, format string, args ...any) {
	c.mistakes = append(c.mistakes, n.Mistake(format, args...))
}

// Parse checks a file. The error is source.Mistakes. Its limits are no setting, so what was
// applied on one node can be read on all.
func Parse(file string, text []byte) (*Integration, error) {
	document, err := source.Parse(file, text, limits.Default())
	if err != nil {
		return nil, err
	}
	root := document.At()
	c := checker{document.Check(format())}
	c.authentication(root.At("authentication"))
	claimed := map[string]bool{}
	for _, service := range root.At("services").Items() {
		c.service(service, root, claimed)
	}
	if err := c.mistakes.Err(); err != nil {
		return nil, err
	}
	i := &Integration{}
	if err := value.Into(document.Value, i); err != nil {
		return nil, source.Mistakes{root.Mistake("%v", err)}
	}
	for n := range i.Services {
		i.Services[n].settle(i.Access)
	}
	return i, nil
}

// settle fills in what the file leaves to defaults, and gives hosts and paths the form that they are compared in.
func (s *Service) settle(defaults Access) {
	if s.inherits = s.Authentication == nil; s.inherits {
		s.Authentication = defaults.Authentication
	}
	if s.Scopes == nil {
		s.Scopes = defaults.Scopes
	}
	if s.Audiences == nil {
		s.Audiences = defaults.Audiences
	}
	if s.Paths == nil {
		s.Paths = []string{"/"}
	}
	for n, host := range s.Hosts {
		s.Hosts[n] = parseHost(host)
	}
	for n, path := range s.Paths {
		s.Paths[n] = strings.TrimRight(path, "/")
	}
}

// parseHost gives the empty text for what is not [SCHEME://]HOST[:PORT].
func parseHost(text string) string {
	if !strings.Contains(text, "://") {
		text = "https://" + text
	}
	u, err := outbound.ParseURL(text)
	if err != nil || u.Path != "" || strings.ContainsAny(text, "*,@?#") {
		return ""
	}
	return origin(u)
}

func (c *checker) service(n, root source.Node, claimed map[string]bool) {
	own := n.At("authentication")
	c.authentication(own)
	if grant := (Access{Authentication: own.Object()}).Grant(); grant == oauth.AuthorizationCode || grant == oauth.RefreshToken {
		c.refuse(own, "a grant is kept for a whole integration, so %s must be in its top-level authentication", grant)
	}
	inherited := func(field string) source.Node {
		if n.At(field).Exists() {
			return n.At(field)
		}
		return root.At(field)
	}
	audiences, _ := inherited("audiences").Value.([]any)
	if policy := inherited("authentication"); !policy.Exists() {
		c.refuse(n, "this service has no authentication, and the integration has none for it to take")
	} else if policy.At("jwt").Exists() && len(audiences) == 0 {
		c.refuse(n, "a JWT is for one audience, so this service needs audiences")
	}

	var paths []string
	for _, path := range n.At("paths").Items() {
		text := path.Text()
		if u, err := outbound.ParseURL("http://host" + text); err != nil || u.EscapedPath() != text || climbs(text) || strings.ContainsAny(text, "*;") {
			c.refuse(path, "a path is a prefix as it is sent, such as /v1/address: percent-encoded, with no wildcard, query or .. in it")
		}
		paths = append(paths, strings.TrimRight(text, "/"))
	}
	if paths == nil {
		paths = []string{""}
	}
	for _, host := range n.At("hosts").Items() {
		origin := parseHost(host.Text())
		if origin == "" {
			c.refuse(host, "a host is HOST or HOST:PORT for https, or http://HOST[:PORT], in ASCII and with no wildcard or path")
			continue
		}
		for _, path := range Canonical(paths) {
			if claimed[origin+path] {
				c.refuse(host, "%s%s is given twice", origin, path)
			}
			claimed[origin+path] = true
		}
	}
}

// secretFields are where a secret stands in a policy, below its scheme.
var secretFields = [][]string{
	{"password"}, {"token"}, {"value"}, {"key"}, {"refreshToken"},
	{"client", "secret"}, {"client", "assertion"}, {"client", "key"}, {"subject", "token"}, {"actor", "token"},
}

func (c *checker) authentication(policy source.Node) {
	var schemes []string
	for scheme := range policy.Fields() {
		if strings.HasPrefix(scheme.Name, "x-") {
			continue
		}
		schemes = append(schemes, scheme.Name)
		for _, path := range secretFields {
			if field := scheme.At(path...); field.Value != nil && field.Object() == nil {
				c.inlineSecret(field)
			}
		}
		if authority := scheme.At("authority"); authority.Exists() {
			if u, err := outbound.ParseURL(authority.Text()); err != nil || u.User != nil || u.RawQuery != "" {
				c.refuse(authority, "authority must be an http or https URL, with no user or query")
			}
		}
		if lifetime := scheme.At("lifetime"); lifetime.Exists() {
			if d, err := duration.Parse(lifetime.Value); err != nil {
				c.refuse(lifetime, "lifetime: %v", err)
			} else if scheme.Name == "jwt" && (d < shortestJWT || d > longestJWT) {
				c.refuse(lifetime, "a JWT's lifetime must be from PT10S to PT15M")
			}
		}
	}
	if besideTLS := slices.DeleteFunc(slices.Clone(schemes), func(name string) bool { return name == "tls" }); len(besideTLS) > 1 || policy.Exists() && schemes == nil {
		c.refuse(policy, "authentication needs one of basic, bearer, digest, apiKey, oauth2, oidc and jwt, or tls, or both")
	}
}

// inlineSecret takes the place of the schema's mistake, which might quote the value.
func (c *checker) inlineSecret(field source.Node) {
	mistake := field.Mistake("%s must name a secret, as {use: NAME}, since this file is stored as it is", field.Name)
	c.mistakes = append(slices.DeleteFunc(c.mistakes, func(m source.Mistake) bool { return m.Location() == mistake.Location() }), mistake)
}
