package outbound

import (
	"maps"
	"net/http"
	"net/url"
	"strings"

	"github.com/light-workflow/light-workflow/internal/egress"
	"github.com/light-workflow/light-workflow/internal/problem"
)

const maxRedirects = 10

func follow(next *http.Request, via []*http.Request) error {
	from := Describe(via[0].URL)
	if len(via) > maxRedirects {
		return problem.Protocol(nil, nil, "%s redirected more than %d times", from, maxRedirects)
	}
	if next.URL.Scheme != "http" && next.URL.Scheme != "https" {
		return problem.Protocol(nil, nil, "%s redirected to something other than an http or https URL", from)
	}
	if via[0].Header.Get("Referer") == "" {
		next.Header.Del("Referer") // it would hold the last URL's query
	}
	return nil
}

func stay(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }

// stayedHome reports whether a request, and every redirect that led to it, is on the session's
// origin. A stranger that redirects back must not choose what the credential is used for.
func (s *Session) stayedHome(request *http.Request) bool {
	for SameOrigin(request.URL, s.target) {
		if request.Response == nil {
			return true
		}
		request = request.Response.Request
	}
	return false
}

// SameOrigin reports whether two URLs have one scheme, host and port.
func SameOrigin(a, b *url.URL) bool {
	return a.Scheme == b.Scheme && strings.EqualFold(a.Hostname(), b.Hostname()) && egress.Port(a) == egress.Port(b)
}

// keepHarmlessHeaders goes by a list of what may stay, since a secret can be in a header of any name.
func keepHarmlessHeaders(header http.Header) {
	maps.DeleteFunc(header, func(name string, _ []string) bool {
		switch name {
		case "Accept", "Accept-Encoding", "Accept-Language", "Content-Type", "Range", "User-Agent",
			"Idempotency-Key", "X-Correlation-Id", "Traceparent":
			return false
		}
		return true
	})
}

// unrouteLocation puts a mapped service's redirect to itself in the workflow's terms. Otherwise it
// would count as another origin, or get the base URL's path twice.
func unrouteLocation(response *http.Response, routed, base *url.URL) {
	location := response.Header.Get("Location")
	if location == "" || response.StatusCode/100 != 3 {
		return
	}
	to, err := routed.Parse(location)
	if err != nil || !SameOrigin(to, base) {
		return
	}
	if rest, ok := strings.CutPrefix(to.RequestURI(), base.EscapedPath()+"/"); ok {
		written := response.Request.URL
		response.Header.Set("Location", written.Scheme+"://"+written.Host+"/"+rest)
	}
}
