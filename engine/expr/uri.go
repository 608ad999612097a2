package expr

import (
	"errors"
	"fmt"
	"net/url"
	"regexp"
	"strings"

	"github.com/light-workflow/light-workflow/internal/value"
)

var (
	// templateVariable matches {name}, but not JSON that is written into a query.
	templateVariable = regexp.MustCompile(`\{[^{}"]+\}`)
	dotSegment       = regexp.MustCompile(`^(?:\.|%2[eE]){1,2}$`)
)

// URI is Text for a URI: literal text stays as written, and each {name} or interpolated value is
// percent-encoded, unless it stands at the very start. Its result is always a string.
func (s Scope) URI(text string) (*Expr, error) {
	if !strings.Contains(text, opening) && !templateVariable.MatchString(text) {
		return Literal(text), nil
	}
	parts, err := s.parts(text, templateParts)
	if err != nil {
		return nil, err
	}
	if _, whole := s.Language.whole(text); whole {
		if _, space := parts[0].(literal); space {
			parts = parts[1:]
		}
		parts = parts[:1]
	}
	return &Expr{uri{source: text, parts: parts}}, nil
}

func templateParts(text string) []node {
	var parts []node
	from := 0
	for _, match := range templateVariable.FindAllStringIndex(text, -1) {
		if match[0] > from {
			parts = append(parts, literal{text[from:match[0]]})
		}
		parts, from = append(parts, variable(text[match[0]+1:match[1]-1])), match[1]
	}
	if from < len(text) {
		parts = append(parts, literal{text[from:]})
	}
	return parts
}

// variable is a {name} in a URI: a key of `.`, taken as it is written.
type variable string

func (name variable) eval(ev *evaluation) (any, error) {
	v := value.At(ev.in.Dot, string(name))
	switch v.(type) {
	case []any, map[string]any:
		return nil, failed("{"+string(name)+"}",
			fmt.Errorf("a value in a URI template must be a string, number, boolean or null, but its type is %s", value.TypeName(v)))
	}
	return v, nil
}

type uri struct {
	source string
	parts  []node
}

func (u uri) eval(ev *evaluation) (any, error) {
	values, err := ev.all(u.parts)
	if err != nil {
		return nil, err
	}
	if _, isText := values[0].(string); !isText && len(values) == 1 {
		return nil, failed(u.source, fmt.Errorf("a URI must be a string, but its type is %s", value.TypeName(values[0])))
	}
	var text strings.Builder
	var encoded []int // where each encoded value starts
	for i, v := range values {
		if _, written := u.parts[i].(literal); written || i == 0 {
			text.WriteString(value.Text(v))
			continue
		}
		encoded = append(encoded, text.Len())
		text.WriteString(strings.ReplaceAll(url.QueryEscape(value.Text(v)), "+", "%20"))
	}
	if climbs(text.String(), encoded) {
		return nil, failed(u.source, errors.New("a value makes a path segment . or .., which would lead to another resource"))
	}
	return text.String(), nil
}

// climbs reports whether the path segment around any of the offsets, which are in order, is . or ..
// Encoding cannot make those safe, since servers read %2E as a dot.
func climbs(text string, offsets []int) bool {
	if query := strings.IndexAny(text, "?#"); query >= 0 {
		text = text[:query]
	}
	end := -1
	for segment := range strings.SplitSeq(text, "/") {
		end += 1 + len(segment)
		for ; len(offsets) > 0 && offsets[0] <= end; offsets = offsets[1:] {
			if dotSegment.MatchString(segment) {
				return true
			}
		}
	}
	return false
}
