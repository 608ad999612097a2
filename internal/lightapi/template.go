package lightapi

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/source"
	"github.com/light-workflow/light-workflow/internal/value"
)

// maxText bounds the text that one template gives.
const maxText = 8 << 20

// Part is a piece of a template: literal text, or one ${...}.
type Part struct {
	// Text is the literal, and Written is the part as it stands in the template.
	Text, Written string
	// Path is nil for a literal. It begins with a root such as "input", and has strings for keys and ints for indexes.
	Path []any
}

// Root is what a reference begins with, and empty for a literal.
func (p Part) Root() string { return p.Key(0) }

// Key is the text of a step of the path, or empty.
func (p Part) Key(i int) string {
	if i >= len(p.Path) {
		return ""
	}
	return value.Text(p.Path[i])
}

var (
	marker  = regexp.MustCompile(`\$\$\{|\$\{[^}]*\}?`)
	segment = regexp.MustCompile(`^(?:\.([\w-]+)|\[(\d{1,9})\]|\['([^']*)'\]|\["([^"]*)"\])`)
)

// Parts takes a template apart. $${ stands for a literal ${.
func Parts(template string) (parts []Part, err error) {
	done := 0
	for _, span := range append(marker.FindAllStringIndex(template, -1), []int{len(template), len(template)}) {
		if literal := template[done:span[0]]; literal != "" {
			parts = append(parts, Part{Text: literal, Written: literal})
		}
		done = span[1]
		switch written := template[span[0]:span[1]]; written {
		case "":
		case "$${":
			parts = append(parts, Part{Text: "${", Written: written})
		default:
			path := parsePath(written)
			if path == nil {
				return nil, fmt.Errorf("%.100s is not a path such as ${input.items[0].name}; write $${ for a literal ${", written)
			}
			parts = append(parts, Part{Written: written, Path: path})
		}
	}
	return parts, nil
}

func parsePath(written string) (path []any) {
	inner, closed := strings.CutSuffix(written[len("${"):], "}")
	for rest := "." + strings.TrimSpace(inner); closed && rest != ""; {
		match := segment.FindStringSubmatch(rest)
		if match == nil {
			return nil
		}
		if index, err := strconv.Atoi(match[2]); err == nil {
			path = append(path, index)
		} else {
			path = append(path, match[1]+match[3]+match[4])
		}
		rest = rest[len(match[0]):]
	}
	return path
}

// References lists the ${...} in a value.
func References(v any) (found []Part) {
	_, _ = MapTemplates(v, func(parts []Part) (any, error) {
		for _, part := range parts {
			if part.Path != nil {
				found = append(found, part)
			}
		}
		return nil, nil
	})
	return found
}

// absent is what a template gives for a path that leads nowhere. An object then leaves the member out.
type absent struct{}

// MapTemplates replaces each string in v with what change makes of its parts.
func MapTemplates(v any, change func([]Part) (any, error)) (any, error) {
	changed, err := mapTemplates(v, change)
	if changed == (absent{}) {
		return nil, err
	}
	return changed, err
}

func mapTemplates(v any, change func([]Part) (any, error)) (_ any, err error) {
	switch v := v.(type) {
	case string:
		parts, err := Parts(v)
		if err != nil {
			return nil, err
		}
		return change(parts)
	case []any:
		items := make([]any, len(v))
		for i, item := range v {
			if items[i], err = MapTemplates(item, change); err != nil {
				return nil, err
			}
		}
		return items, nil
	case map[string]any:
		members := make(map[string]any, len(v))
		for _, key := range value.Keys(v) {
			if members[key], err = mapTemplates(v[key], change); err != nil {
				return nil, err
			} else if members[key] == (absent{}) {
				delete(members, key)
			}
		}
		return members, nil
	}
	return v, nil
}

// eachString visits the strings in and below n.
func eachString(n source.Node, visit func(source.Node)) {
	if _, isText := n.Value.(string); isText {
		visit(n)
	}
	for field := range n.Fields() {
		eachString(field, visit)
	}
	for _, item := range n.Items() {
		eachString(item, visit)
	}
}

// roots is what references read, by the first step of their paths.
type roots map[string]any

// expand fills in the references in v. One that is a whole string keeps its type.
func (r roots) expand(v any) (any, error) {
	return MapTemplates(v, func(parts []Part) (any, error) {
		if len(parts) == 1 && parts[0].Path != nil {
			return r.read(parts[0])
		}
		var text strings.Builder
		for _, part := range parts {
			v, err := r.read(part)
			if err != nil {
				return nil, err
			}
			if v != (absent{}) {
				text.WriteString(value.Text(v))
			}
			if text.Len() > maxText {
				return nil, problem.Limit("a template gives more than the limit of %d bytes", maxText)
			}
		}
		return text.String(), nil
	})
}

func (r roots) read(part Part) (any, error) {
	if part.Path == nil {
		return part.Text, nil
	}
	var at any = map[string]any(r)
	for _, step := range part.Path {
		found := false
		list, _ := at.([]any)
		if index, isIndex := step.(int); isIndex && index < len(list) {
			at, found = list[index], true
		} else if members, ok := at.(map[string]any); ok {
			at, found = members[value.Text(step)]
		}
		if !found && part.Root() == "secrets" {
			return nil, problem.Authorization.New(
				"%s is not at hand: list %q in the workflow's use.secrets, set it, and grant it to the workflow's namespace", part.Written, part.Key(1))
		}
		if !found {
			return absent{}, nil
		}
	}
	return at, nil
}
