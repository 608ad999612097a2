package lightapi

import (
	"cmp"
	"maps"
	"net/url"
	"regexp"
	"slices"
	"strings"

	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/value"
)

// message is a request with its values filled in, in no protocol's terms yet.
type message struct {
	address, resource    string
	tls                  bool
	path, query, headers map[string]any
	// payload is the body, params, arguments or message. unplaced is the input that the document does not place.
	payload, unplaced any
	id                any
	policy            map[string]any
	document          string
	files             map[string][]byte
}

var payloadFields = []string{"body", "params", "arguments", "message"}

func (c *Call) message(w wiring) (m message, err error) {
	expanded, err := c.roots.expand(map[string]any{"request": w.Request, "id": w.ID, "variables": w.Server["variables"]})
	if err != nil {
		return m, err
	}
	request := value.At(expanded, "request")
	m.id, m.path, m.query = value.At(expanded, "id"), value.Merge(value.At(request, "path"), nil), value.Merge(value.At(request, "query"), nil)
	m.headers = value.Merge(value.At(request, "metadata"), value.Merge(value.At(request, "headers"), nil))
	for _, field := range payloadFields {
		if payload := value.At(request, field); payload != nil {
			m.payload = payload
		}
	}
	if err := c.locateDocument(&m, w.Document); err != nil {
		return m, err
	}

	address := c.address(w, &m)
	for name, variable := range value.Merge(value.At(expanded, "variables"), nil) {
		address = strings.ReplaceAll(address, "{"+name+"}", value.Text(variable))
	}
	u := uriWriter{roots: c.roots, named: value.Merge(c.roots["input"], m.path), used: keysUnder("input", w.references())}
	if m.address, err = u.write(address); err != nil {
		return m, err
	}
	if m.resource, err = u.write(w.URI); err != nil {
		return m, err
	}
	if !slices.ContainsFunc(append(payloadFields, "query"), func(field string) bool { return w.Request[field] != nil }) {
		m.unplaced = without(c.roots["input"], u.used)
	}
	return m, nil
}

// address is the template of the URL. An endpoint that is only a path follows its server's.
func (c *Call) address(w wiring, m *message) string {
	server := value.Text(w.Server["endpoint"])
	m.tls = w.Server["tls"] != nil
	if host := value.At(w.Address, "host"); host != nil {
		m.tls = value.At(w.Address, "tls") != nil
		return value.Text(host) + ":" + cmp.Or(value.Text(value.At(w.Address, "port")), "443")
	}
	own := value.Text(w.Address)
	if strings.HasPrefix(own, "/") {
		return strings.TrimRight(server, "/") + own
	}
	return cmp.Or(own, server)
}

func (c *Call) locateDocument(m *message, document any) error {
	if embedded, ok := document.(map[string]any); ok {
		m.document = "source.json"
		m.files = map[string][]byte{m.document: value.Encode(embedded)}
		return nil
	}
	described, _ := c.endpoint.source()
	for _, owner := range slices.Backward(c.endpoint.Document.owners("sources")) {
		if owner.root.At("sources", described.Name).Exists() {
			m.files = owner.Files
		}
	}
	location, err := c.roots.expand(document)
	m.document = value.Text(location)
	return err
}

// without is nil if nothing is left of an object.
func without(input any, used []string) any {
	fields, isObject := input.(map[string]any)
	if !isObject {
		return input
	}
	fields = maps.Clone(fields)
	maps.DeleteFunc(fields, func(name string, _ any) bool { return slices.Contains(used, name) })
	if len(fields) == 0 {
		return nil
	}
	return fields
}

// uriWriter fills in the ${...} and {name} of URIs, so that a value stays in its place.
type uriWriter struct {
	roots roots
	named map[string]any
	// used are the input's fields that have a place.
	used []string
}

var placeholder = regexp.MustCompile(`\{[^{}/]+\}`)

func (u *uriWriter) write(template string) (string, error) {
	parts, err := Parts(template)
	var uri strings.Builder
	put := func(written string, v any) {
		text := ""
		if v != (absent{}) {
			text = value.Text(v)
		}
		if inQuery := strings.Contains(uri.String(), "?"); err == nil && !inQuery && (text == "" || text == "." || text == "..") {
			err = problem.Validation.New("%s in the endpoint's URL has no value, or is . or ..", written)
		}
		uri.WriteString(escape(text))
	}
	for i, part := range parts {
		v, unread := u.roots.read(part)
		switch text, isText := v.(string); {
		case unread != nil:
			return "", unread
		case part.Path == nil:
			names := placeholder.FindAllString(text, -1)
			for j, literal := range placeholder.Split(text, -1) {
				if uri.WriteString(literal); j < len(names) {
					name := strings.Trim(names[j], "{}")
					u.used = append(u.used, name)
					put(names[j], u.named[name])
				}
			}
		case i == 0 && isText: // the base, as in a workflow's URIs
			uri.WriteString(text)
		default:
			put(part.Written, v)
		}
		if uri.Len() > maxVariables {
			return "", problem.Limit("the endpoint's URL has more than the limit of %d bytes", maxVariables)
		}
	}
	return uri.String(), err
}

func escape(text string) string { return strings.ReplaceAll(url.QueryEscape(text), "+", "%20") }
