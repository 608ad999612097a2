package document

import (
	"net/url"
	"strings"

	"github.com/light-workflow/light-workflow/internal/problem"
)

// ServerURL makes an absolute URL of a server that the document at root lists. Its variables are
// written {name}, or ${name} as in OpenRPC.
func ServerURL(root *url.URL, server string, variables map[string]string) (string, error) {
	for name, text := range variables {
		server = strings.NewReplacer("${"+name+"}", text, "{"+name+"}", text).Replace(server)
	}
	if strings.Contains(server, "://") {
		return server, nil
	}
	relative, err := url.Parse(server)
	if err != nil || root.Scheme == "" {
		return "", problem.Configuration.New("%s gives no absolute URL for its server; give one in with.server", Name(root))
	}
	resolved := root.ResolveReference(relative)
	resolved.User, resolved.RawQuery = nil, relative.RawQuery // what opened the document is not for the service
	return resolved.String(), nil
}
