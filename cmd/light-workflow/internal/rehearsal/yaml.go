package rehearsal

import (
	"bytes"

	"go.yaml.in/yaml/v4"

	"github.com/light-workflow/light-workflow/internal/value"
)

// fields is an object of ours, whose keys keep their order. Those that are empty are left out.
type fields []field

type field struct {
	name  string
	value any
}

func writeYAML(document fields) []byte {
	var out bytes.Buffer
	encoder := yaml.NewEncoder(&out)
	encoder.SetIndent(2)
	_ = encoder.Encode(nodeOf(document)) // nodeOf makes only what can be written
	_ = encoder.Close()
	return out.Bytes()
}

func nodeOf(v any) *yaml.Node {
	n := &yaml.Node{Kind: yaml.MappingNode}
	switch v := v.(type) {
	case fields:
		for _, f := range v {
			if item := nodeOf(f.value); f.name == "output" && f.value != nil || len(item.Content) > 0 || item.Value != "" && f.value != nil {
				n.Content = append(n.Content, nodeOf(f.name), item)
			}
		}
	case map[string]any:
		for _, key := range value.Keys(v) {
			n.Content = append(n.Content, nodeOf(key), nodeOf(v[key]))
		}
	case []any:
		n.Kind = yaml.SequenceNode
		for _, item := range v {
			n.Content = append(n.Content, nodeOf(item))
		}
	case string:
		n.Kind, n.Tag, n.Value = yaml.ScalarNode, "!!str", v
	default:
		// Written as JSON and with no tag, a number keeps all its digits.
		n.Kind, n.Value = yaml.ScalarNode, string(value.Encode(v))
	}
	return n
}
