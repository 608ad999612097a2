package gateway

import (
	"context"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/light-workflow/light-workflow/internal/schema"
	"github.com/light-workflow/light-workflow/internal/tokenize"
	"github.com/light-workflow/light-workflow/internal/value"
)

// Arguments is a tool's input schema, with the fields that it masks or tokenizes. A nil one takes anything.
type Arguments struct {
	schema *schema.Schema
	masks  []mask
	tokens []tokenize.Field
}

type mask struct {
	path tokenize.Path
	// pattern is nil to hide everything.
	pattern *regexp.Regexp
}

func (a *Arguments) withDefaults(arguments map[string]any) any {
	if arguments = value.Merge(arguments, nil); a == nil {
		return arguments
	}
	return a.schema.WithDefaults(arguments)
}

func (a *Arguments) check(arguments map[string]any) error {
	if a == nil {
		return nil
	}
	if misfit := a.schema.Check("arguments", arguments); misfit != nil {
		return misfit.AsRefusal()
	}
	return nil
}

func (a *Arguments) protect(ctx context.Context, vault *tokenize.Vault, tenant string, arguments map[string]any) (_ map[string]any, err error) {
	if a == nil {
		return arguments, nil
	}
	var v any = arguments
	if len(a.tokens) > 0 {
		if v, err = vault.Tokenize(ctx, tenant, v, a.tokens); err != nil {
			return nil, err
		}
	}
	for _, m := range a.masks {
		v = m.apply(v, m.path)
	}
	arguments, _ = v.(map[string]any)
	return arguments, nil
}

// apply hides all that lies at the end of the path. A value of another shape than the path expects is
// hidden whole, since it may hold the data all the same.
func (m mask) apply(v any, path tokenize.Path) any {
	switch v := v.(type) {
	case nil:
		return nil
	case map[string]any:
		masked := value.Merge(v, nil)
		for key, member := range v {
			if len(path) == 0 || path[0].Every {
				masked[key] = m.apply(member, nil)
			} else if key == path[0].Key {
				masked[key] = m.apply(member, path[1:])
			}
		}
		return masked
	case []any:
		var rest tokenize.Path
		if len(path) > 0 && path[0].Every {
			rest = path[1:]
		}
		masked := slices.Clone(v)
		for i := range masked {
			masked[i] = m.apply(masked[i], rest)
		}
		return masked
	}
	return m.hide(value.Text(v))
}

// hide stars what the pattern's groups match, or its whole matches if it has none. Text that it does not match is all starred.
func (m mask) hide(text string) string {
	hidden, some := make([]bool, len(text)), false
	if m.pattern != nil {
		for _, spans := range m.pattern.FindAllStringSubmatchIndex(text, -1) {
			if len(spans) > 2 {
				spans = spans[2:]
			}
			for span := range slices.Chunk(spans, 2) {
				for i := span[0]; i < span[1]; i++ {
					hidden[i], some = true, true
				}
			}
		}
	}
	if !some {
		return strings.Repeat("*", utf8.RuneCountInString(text))
	}
	var out strings.Builder
	for i, r := range text {
		if hidden[i] {
			r = '*'
		}
		out.WriteRune(r)
	}
	return out.String()
}
