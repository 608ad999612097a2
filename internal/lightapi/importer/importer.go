// Package importer drafts a LightAPI document from an OpenAPI or OpenRPC document, or from what an
// MCP server lists. The draft stands alone: it does not need what it was made from.
package importer

import (
	"cmp"
	"errors"
	"fmt"
	"net/url"
	"regexp"
	"strings"

	"github.com/light-workflow/light-workflow/internal/lightapi"
	"github.com/light-workflow/light-workflow/internal/value"
)

type object = map[string]any

// Options are what a description cannot say.
type Options struct {
	// Namespace is by default made from the title.
	Namespace string
	// Location is the URL that the description came from, if any. Server, if set, replaces its servers.
	Location, Server string
}

// Draft is a document, and what could not be carried over into it.
type Draft struct {
	Text     []byte
	Warnings []string
}

// drafter builds a document.
type drafter struct {
	Options
	described                    any
	document, operations, shared object
	warnings                     []string
}

func newDrafter(described any, o Options, title, version string) *drafter {
	d := &drafter{Options: o, described: described, operations: object{}, shared: object{}}
	d.Namespace = cmp.Or(o.Namespace, lightapi.Slug(title, 40), "api")
	if lightapi.Slug(title, 40) == "" {
		title = d.Namespace
	}
	d.document = object{"lightapi": "0.1.0", "info": object{"title": title, "namespace": d.Namespace, "version": cmp.Or(version, "1.0.0")}}
	return d
}

// Description imports an OpenAPI 3, Swagger 2 or OpenRPC document.
func Description(described any, o Options) (Draft, error) {
	d := newDrafter(described, o, text(described, "info", "title"), text(described, "info", "version"))
	switch {
	case text(described, "openapi") != "" || text(described, "swagger") != "":
		d.addOpenAPI()
	case text(described, "openrpc") != "":
		d.addOpenRPC()
	default:
		return Draft{}, errors.New("it has none of the fields openapi, swagger and openrpc; for an MCP server, add --mcp")
	}
	for _, schemas := range []any{value.At(described, "definitions"), value.At(described, "components", "schemas")} {
		for _, name := range keys(schemas) {
			d.shared[name] = d.schema(value.At(schemas, name))
		}
	}
	return d.finish()
}

func (d *drafter) finish() (Draft, error) {
	if len(d.operations) == 0 {
		return Draft{}, errors.New("it describes no operation")
	}
	d.document["operations"] = d.operations
	if len(d.shared) > 0 {
		d.document["components"] = object{"schemas": d.shared}
	}
	written, err := toYAML(d.document)
	return Draft{written, d.warnings}, err
}

func (d *drafter) warn(format string, args ...any) {
	if warning := fmt.Sprintf(format, args...); len(d.warnings) < 100 {
		d.warnings = append(d.warnings, warning)
	}
}

var notInName = regexp.MustCompile(`[^A-Za-z0-9._-]+`)

func nameOf(wish string) string {
	return cmp.Or(fmt.Sprintf("%.120s", strings.Trim(notInName.ReplaceAllString(wish, "-"), "-")), "unnamed")
}

// add keeps an operation under a name that is free, and leaves out the fields that say nothing.
func (d *drafter) add(wish string, operation object) {
	name := nameOf(wish)
	for n := 2; d.operations[name] != nil; n++ {
		name = fmt.Sprint(nameOf(wish), "-", n)
	}
	d.operations[name] = pruned(operation)
}

func pruned(fields object) object {
	kept := object{}
	for name, v := range fields {
		if n, measurable := value.Length(v); v != nil && (!measurable || n > 0) {
			kept[name] = v
		}
	}
	return kept
}

// addEnvironments makes one of each server, with its URL as the variable baseUrl.
func (d *drafter) addEnvironments(servers []any) {
	if d.Server != "" || len(servers) == 0 {
		servers = []any{object{"url": cmp.Or(d.Server, "/")}}
	}
	environments := object{}
	for i, server := range servers {
		name := "default"
		if len(servers) > 1 {
			name = cmp.Or(lightapi.Slug(cmp.Or(text(server, "name"), text(server, "description")), 30), "server")
		}
		if environments[name] != nil {
			name = fmt.Sprint(name, "-", i+1)
		}
		environments[name] = object{"variables": object{"baseUrl": escaped(d.serverURL(server))}}
	}
	d.document["environments"] = environments
}

func (d *drafter) serverURL(server any) string {
	address := text(server, "url")
	for _, name := range keys(value.At(server, "variables")) {
		fallback := text(server, "variables", name, "default")
		address = strings.NewReplacer("${"+name+"}", fallback, "{"+name+"}", fallback).Replace(address)
	}
	if !strings.Contains(address, "://") {
		if d.Location == "" {
			d.warn("the description has no absolute server URL: correct baseUrl, or give --server")
		}
		base, baseErr := url.Parse(cmp.Or(d.Location, "http://localhost"))
		if relative, err := url.Parse(address); err == nil && baseErr == nil {
			base.User, base.RawQuery = nil, ""
			address = base.ResolveReference(relative).String()
		}
	}
	return strings.TrimRight(address, "/")
}

// follow goes to what a $ref within the description names.
func (d *drafter) follow(v any) any {
	for range 16 {
		ref := text(v, "$ref")
		if ref == "" {
			return v
		}
		steps := strings.Split(ref, "/")
		for i := range steps {
			steps[i] = strings.NewReplacer("~1", "/", "~0", "~").Replace(steps[i])
		}
		if v = value.At(d.described, steps[1:]...); steps[0] != "#" || v == nil {
			d.warn("the $ref %.200q leads outside the file, or nowhere, and is left out", ref)
			return nil
		}
	}
	return nil
}

func text(v any, path ...string) string { return value.Text(value.At(v, path...)) }

func list(v any, path ...string) []any {
	items, _ := value.At(v, path...).([]any)
	return items
}

func keys(v any) []string { return value.Keys(value.Merge(v, nil)) }

// escaped keeps someone else's text from being read as a template.
func escaped(v any) any {
	switch v := v.(type) {
	case string:
		return strings.ReplaceAll(v, "${", "$${")
	case []any:
		items := make([]any, len(v))
		for i, item := range v {
			items[i] = escaped(item)
		}
		return items
	case object:
		members := object{}
		for key, member := range v {
			members[key] = escaped(member)
		}
		return members
	}
	return v
}
