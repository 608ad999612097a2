package outbound

import (
	"fmt"
	"net/url"
	"strconv"
	"strings"

	"github.com/light-workflow/light-workflow/internal/problem"
)

// ParseURL reads an http or https URL so that it goes on the wire as written. Only what cannot
// stand in a request, such as a space, is percent-encoded.
func ParseURL(uri string) (*url.URL, error) {
	scheme, rest, absolute := strings.Cut(uri, "://")
	if !absolute || !strings.EqualFold(scheme, "http") && !strings.EqualFold(scheme, "https") {
		return nil, problem.Validation.New("the URL %q must start with http:// or https://", redact(uri))
	}
	rest, _, _ = strings.Cut(rest, "#")
	rest, query, hasQuery := strings.Cut(rest, "?")
	authority, path := rest, ""
	if slash := strings.IndexByte(rest, '/'); slash >= 0 {
		authority, path = rest[:slash], rest[slash:]
	}
	// Left in a path, any of these would make Go encode all of it afresh, and turn %2F into a slash.
	u, err := url.Parse(scheme + "://" + authority + escape(path, "\"<>\\^`{|}"))
	if err != nil || u.Hostname() == "" || !validPort(u.Port()) {
		return nil, problem.Validation.New("the URL %q has no valid host and port", redact(uri))
	}
	u.RawQuery, u.ForceQuery = escape(query, ""), hasQuery && query == ""
	return u, nil
}

func validPort(port string) bool {
	_, err := strconv.ParseUint(port, 10, 16)
	return port == "" || err == nil
}

// escape percent-encodes spaces, control characters, all beyond ASCII, a % that starts no escape, and also.
func escape(text, also string) string {
	var out []byte
	for i := range len(text) {
		c := text[i]
		if c <= ' ' || c > '~' || strings.IndexByte(also, c) >= 0 || c == '%' && !startsEscape(text[i:]) {
			out = fmt.Appendf(out, "%%%02X", c)
		} else {
			out = append(out, c)
		}
	}
	return string(out)
}

func startsEscape(text string) bool {
	if len(text) < len("%00") {
		return false
	}
	_, err := strconv.ParseUint(text[1:3], 16, 8)
	return err == nil
}

// Describe is u for a message: without its user and query, which may hold credentials.
func Describe(u *url.URL) string { return u.Scheme + "://" + u.Host + u.EscapedPath() }

// redact is Describe for text that is not a valid URL.
func redact(uri string) string {
	if at := strings.LastIndexByte(uri, '@'); at >= 0 {
		if query := strings.IndexByte(uri, '?'); query >= 0 && query < at {
			return "…" // there is no telling a password with a ? from a query with an @
		}
		uri = "…" + uri[at:]
	}
	uri, _, _ = strings.Cut(uri, "?")
	return fmt.Sprintf("%.200s", uri)
}
