package console

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/danielgtaylor/huma/v2"

	"github.com/light-workflow/light-workflow/api/internal/registry"
	"github.com/light-workflow/light-workflow/internal/problem"
)

// member is a param of an operation, or a field of a type.
type member struct {
	name, kind, doc string
	// named is the type that it holds, if that has a name.
	named    string
	required bool
}

// showReference shows what /openapi.json does, which needs no token.
func showReference(v *visit) error {
	groups, sought := map[string][]*registry.Operation{}, strings.ToLower(strings.TrimSpace(v.query("q")))
	for _, method := range slices.Sorted(maps.Keys(v.operations.Operations)) {
		if o := v.operations.Operations[method]; strings.Contains(strings.ToLower(o.Method+" "+o.Route+" "+o.Summary), sought) {
			group, _, _ := strings.Cut(method, ".")
			groups[group] = append(groups[group], o)
		}
	}
	return v.show(frame{title: "API reference", section: "/reference"}, referencePage(v, groups))
}

func showType(v *visit) error {
	name := v.r.PathValue("type")
	schema := v.operations.Schemas.Map()[name]
	if schema == nil {
		return problem.NotFound("the API has no type %.100q", name)
	}
	return v.show(frame{title: name, section: "/reference"}, typePage(name, membersOf(schema)))
}

func membersOf(schema *huma.Schema) (members []member) {
	for _, name := range slices.Sorted(maps.Keys(schema.Properties)) {
		m := describeType(schema.Properties[name])
		m.name, m.required = name, slices.Contains(schema.Required, name)
		members = append(members, m)
	}
	return members
}

func describeType(schema *huma.Schema) member {
	m := member{kind: cmp.Or(schema.Format, schema.Type, "any JSON"), doc: schema.Description}
	switch {
	case schema.Ref != "":
		m.kind, m.named = "", schema.Ref[strings.LastIndex(schema.Ref, "/")+1:]
	case schema.Items != nil:
		item := describeType(schema.Items)
		m.kind, m.named = "list of "+item.kind, item.named
	case len(schema.Enum) > 0:
		m.doc = strings.TrimSpace(fmt.Sprintf("One of: %s. %s", strings.ReplaceAll(strings.Trim(fmt.Sprint(schema.Enum), "[]"), " ", ", "), m.doc))
	case schema.Format == "text" || schema.Type == huma.TypeInteger:
		m.kind = schema.Type
	}
	return m
}
