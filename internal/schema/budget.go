package schema

import (
	"encoding/json"
	"fmt"
	"maps"
	"math/big"
	"regexp"
	"regexp/syntax"
	"slices"

	"github.com/santhosh-tekuri/jsonschema/v6"
)

// A step is about the work of applying one subschema to one value. Steps are counted instead of
// time, so that a check ends the same way on every node.
const (
	maxSteps     = 5_000_000
	maxPathSteps = 32_000_000
	maxPattern   = 4096
)

// budget counts work. The library cannot be cancelled, so spend leaves it by a panic that within catches.
type budget struct{ left int }

type exhausted struct{}

func (b *budget) spend(steps int) {
	if b.left -= steps; b.left < 0 {
		panic(exhausted{})
	}
}

// within runs work, and reports whether it finished in that many steps.
func (b *budget) within(steps int, work func()) (finished bool) {
	defer func() {
		if r := recover(); r != nil && r != (exhausted{}) {
			panic(r)
		}
	}()
	b.left = steps
	work()
	return true
}

// plain returns v with its big integers in the form that the library takes, and how deep v is.
func (b *budget) plain(v any) (_ any, depth int, changed bool) {
	switch original := v.(type) {
	case *big.Int:
		b.spend(original.BitLen() / 64)
		return json.Number(original.String()), 0, true
	case []any:
		b.spend(1 + len(original)/8)
		list := original
		for i, item := range original {
			item, below, differs := b.plain(item)
			if depth = max(depth, below+1); differs {
				if !changed {
					list, changed = slices.Clone(original), true
					v = list
				}
				list[i] = item
			}
		}
	case map[string]any:
		b.spend(1 + len(original)/8)
		object := original
		for key, item := range original {
			item, below, differs := b.plain(item)
			if depth = max(depth, below+1); differs {
				if !changed {
					object, changed = maps.Clone(original), true
					v = object
				}
				object[key] = item
			}
		}
	}
	return v, depth, changed
}

// meter makes s pay for each value that it is applied to, through its format, which is the one hook
// that the library calls before it descends. The keywords that compare values move into the hook
// too, since the library's own take quadratic time.
func (b *budget) meter(s *jsonschema.Schema) {
	format, unique := s.Format, s.UniqueItems
	var choices []*choice
	if s.Enum != nil {
		choices = append(choices, newChoice(s.Enum.Values))
	}
	if s.Const != nil {
		choices = append(choices, newChoice([]any{*s.Const}))
	}
	fixed := 1 + len(alongside(s)) + len(s.Required)/4
	for _, names := range s.DependentRequired {
		fixed += 1 + len(names)/4
	}
	for _, dependency := range s.Dependencies {
		names, _ := dependency.([]string)
		fixed += 1 + len(names)/4
	}
	for _, bound := range []*big.Rat{s.Minimum, s.Maximum, s.ExclusiveMinimum, s.ExclusiveMaximum, s.MultipleOf} {
		if bound != nil {
			fixed += 1 + (bound.Num().BitLen()+bound.Denom().BitLen())/64
		}
	}

	if s.PropertyNames != nil {
		s.Extensions = append(s.Extensions, nameRule{s.PropertyNames})
	}
	s.Enum, s.Const, s.UniqueItems, s.PropertyNames = nil, nil, false, nil
	s.Format = &jsonschema.Format{Validate: func(v any) error {
		b.spend(fixed + weight(v))
		for _, choice := range choices {
			if !choice.texts[b.text(v)] {
				return choice
			}
		}
		if list, ok := v.([]any); ok && unique {
			if err := b.distinct(list); err != nil {
				return err
			}
		}
		// Checking for the format "regex" would compile the value.
		if text, ok := v.(string); ok && format != nil && format.Name != "regex" {
			if b.spend(len(text) / 16); format.Validate(v) != nil {
				return fmt.Errorf("must be a valid %s", format.Name)
			}
		}
		return nil
	}}
}

// weight is the steps that one subschema may take over v, apart from those inside v's members.
func weight(v any) int {
	switch v := v.(type) {
	case map[string]any:
		return len(v)
	case []any:
		return len(v)
	case string:
		return len(v) / 256
	case json.Number:
		return len(v) / 4
	}
	return 0
}

// pattern is a regular expression that pays for each match by the size of its program.
type pattern struct {
	*regexp.Regexp
	budget *budget
	size   int
}

func (b *budget) compilePattern(text string) (jsonschema.Regexp, error) {
	if len(text) > maxPattern {
		return nil, fmt.Errorf("it is longer than the limit of %d bytes", maxPattern)
	}
	tree, err := syntax.Parse(text, syntax.Perl)
	if err != nil {
		return nil, err
	}
	program, err := syntax.Compile(tree.Simplify())
	if err != nil {
		return nil, err
	}
	b.spend(32 * len(program.Inst))
	compiled, err := regexp.Compile(text)
	return &pattern{compiled, b, len(program.Inst)}, err
}

func (p *pattern) MatchString(text string) bool {
	p.budget.spend(1 + len(text)*p.size/128)
	return p.Regexp.MatchString(text)
}
