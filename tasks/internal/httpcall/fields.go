package httpcall

import (
	"net/http"
	"net/url"
	"strings"

	"golang.org/x/net/http/httpguts"

	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/value"
)

// Header makes headers of an object. A list repeats its header, and null leaves it out.
func Header(fields map[string]any) (http.Header, error) {
	header := make(http.Header, len(fields)+1)
	for _, name := range value.Keys(fields) {
		if !httpguts.ValidHeaderFieldName(name) {
			return nil, problem.Validation.New("%q is not a valid header name", name)
		}
		switch http.CanonicalHeaderKey(name) {
		case "Host", "Content-Length", "Transfer-Encoding", "Upgrade":
			return nil, problem.Validation.New("the %s header follows from the request, and cannot be set", name)
		}
		for _, item := range Items(fields[name]) {
			text := value.Text(item)
			if !httpguts.ValidHeaderFieldValue(text) {
				return nil, problem.Validation.New("the value of the %s header holds a line break or another control character", name)
			}
			header.Add(name, text)
		}
	}
	return header, nil
}

// Pairs writes an object as name=value pairs, in order of name. A list repeats its name, and null leaves it out.
func Pairs(fields map[string]any) []string {
	var pairs []string
	for _, name := range value.Keys(fields) {
		for _, item := range Items(fields[name]) {
			pairs = append(pairs, Escape(name)+"="+Escape(value.Text(item)))
		}
	}
	return pairs
}

// AddQuery puts encoded pairs after those that u has.
func AddQuery(u *url.URL, pairs []string) {
	if u.RawQuery != "" {
		pairs = append([]string{u.RawQuery}, pairs...)
	}
	u.RawQuery = strings.Join(pairs, "&")
}

// Escape percent-encodes all but the unreserved characters, so that text stays text anywhere in a URL.
func Escape(text string) string { return strings.ReplaceAll(url.QueryEscape(text), "+", "%20") }

// Items is v as a list without nulls.
func Items(v any) []any {
	list, ok := v.([]any)
	if !ok {
		list = []any{v}
	}
	items := make([]any, 0, len(list))
	for _, item := range list {
		if item != nil {
			items = append(items, item)
		}
	}
	return items
}
