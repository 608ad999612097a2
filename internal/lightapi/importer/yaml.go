package importer

import (
	"bytes"
	"cmp"
	"slices"

	"go.yaml.in/yaml/v4"

	"github.com/light-workflow/light-workflow/internal/value"
)

// order is how a person would read the fields. Any others follow by name.
var order = []string{
	"lightapi", "info", "title", "namespace", "type", "version", "sources", "secrets", "environments", "authentications", "operations",
	"protocol", "server", "kind", "name", "uri", "method", "endpoint", "summary", "description", "tags", "lifecycle",
	"authentication", "safety", "idempotency", "required", "properties", "input", "request", "result", "success", "examples",
}

func toYAML(document object) ([]byte, error) {
	var written bytes.Buffer
	encoder := yaml.NewEncoder(&written)
	encoder.SetIndent(2)
	err := encoder.Encode(node(document))
	return written.Bytes(), cmp.Or(err, encoder.Close())
}

func node(v any) *yaml.Node {
	switch v := v.(type) {
	case string:
		return &yaml.Node{Kind: yaml.ScalarNode, Tag: "!!str", Value: v}
	case []any:
		n := &yaml.Node{Kind: yaml.SequenceNode}
		for _, item := range v {
			n.Content = append(n.Content, node(item))
		}
		return n
	case object:
		n, names := &yaml.Node{Kind: yaml.MappingNode}, value.Keys(v)
		slices.SortStableFunc(names, func(a, b string) int { return rank(a) - rank(b) })
		for _, name := range names {
			n.Content = append(n.Content, node(name), node(v[name]))
		}
		return n
	}
	return &yaml.Node{Kind: yaml.ScalarNode, Value: string(value.Encode(v))}
}

func rank(name string) int {
	if i := slices.Index(order, name); i >= 0 {
		return i
	}
	return len(order)
}
