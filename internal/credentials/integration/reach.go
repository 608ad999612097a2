package integration

import (
	"net"
	"net/http"
	"net/url"
	"regexp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"github.com/light-workflow/light-workflow/internal/egress"
	"github.com/light-workflow/light-workflow/internal/outbound"
	"github.com/light-workflow/light-workflow/internal/problem"
)

// ServiceFor returns the service with the longest prefix of a URL, or refuses a URL that is in none.
func (i *Integration) ServiceFor(u *url.URL) (*Service, error) {
	var chosen *Service
	longest := -1
	for n := range i.Services {
		if length := i.Services[n].match(u); length > longest {
			chosen, longest = &i.Services[n], length
		}
	}
	if chosen == nil {
		return nil, i.outside(u)
	}
	return chosen, nil
}

// Check refuses a request that must not have the service's credential. A redirect is such a request too.
func (i *Integration) Check(service *Service, request *http.Request) error {
	if service.match(request.URL) < 0 {
		return i.outside(request.URL)
	}
	for name := range request.Header {
		switch strings.ReplaceAll(strings.ToLower(name), "_", "-") {
		case "x-original-url", "x-rewrite-url":
			return problem.Authorization.New("the integration %q does not allow the header %s, which some servers take for the path", i.Name, name)
		}
	}
	return nil
}

func (i *Integration) outside(u *url.URL) error {
	reason := "it is not among its hosts and paths"
	if u.User != nil {
		reason = "the URL has a user in it"
	} else if climbs(u.EscapedPath()) {
		reason = "a server could read its path as another"
	}
	return problem.Authorization.New("the integration %q does not allow calls to %.300s: %s", i.Name, outbound.Describe(u), reason)
}

// match returns the length of the service's longest prefix of u, or -1. Paths are compared as they go
// on the wire, so no spelling but the admin's matches.
func (s *Service) match(u *url.URL) int {
	longest, path := -1, u.EscapedPath()
	if u.User != nil || !slices.Contains(s.Hosts, origin(u)) || climbs(path) {
		return longest
	}
	for _, prefix := range s.Paths {
		if path == prefix || strings.HasPrefix(path, prefix+"/") {
			longest = max(longest, len(prefix))
		}
	}
	return longest
}

// origin is empty for a host beyond ASCII, some of whose letters have an ASCII one as their lower case.
func origin(u *url.URL) string {
	if strings.ContainsFunc(u.Host, func(r rune) bool { return r > unicode.MaxASCII }) {
		return ""
	}
	return u.Scheme + "://" + net.JoinHostPort(strings.ToLower(u.Hostname()), egress.Port(u))
}

var (
	escaped = regexp.MustCompile(`%[0-9A-Fa-f]{2}`)
	// dotDot allows for servers that take a backslash for a slash, trim a segment, or cut it at ; ? or #.
	dotDot = regexp.MustCompile(`[/\\][ +]*\.\.[ +.]*([/\\;?#]|$)`)
)

// climbs reports whether any server might find a parent segment in a path. Each proxy on the way may
// decode it once more.
func climbs(path string) bool {
	const mostDecodings = 5
	for range mostDecodings {
		decoded := norm.NFKC.String(escaped.ReplaceAllStringFunc(path, func(escape string) string {
			text, _ := url.PathUnescape(escape)
			return text
		}))
		if !utf8.ValidString(decoded) || strings.ContainsFunc(decoded, unicode.IsControl) || dotDot.MatchString(decoded) {
			return true
		}
		if decoded == path {
			return false
		}
		path = decoded
	}
	return true
}
