// Package datapath finds values in users' JSON by path: a.b[0], a JSON Pointer, or RFC 9535 JSONPath.
package datapath

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"github.com/theory/jsonpath/spec"
)

const maxBytes = 1024

// Path is parsed, and can be used by many goroutines at once.
type Path struct {
	steps []step
	// query is the JSONPath of a path that can select several values, and otherwise empty.
	query string
}

// step goes into an object by key, or into an array by index. The 0 of /items/0 can do either.
type step struct {
	key              string
	index            int
	hasKey, hasIndex bool
}

var (
	dotted     = regexp.MustCompile(`^(\.?[^.\[\]*]+|\[-?\d{1,9}\])(\.[^.\[\]*]+|\[-?\d{1,9}\])*$`)
	dottedStep = regexp.MustCompile(`[^.\[\]]+|\[-?\d+\]`)
	badEscape  = regexp.MustCompile(`~([^01]|$)`)
	unescape   = strings.NewReplacer("~1", "/", "~0", "~")
)

// Parse reads a path in any of the three forms.
func Parse(text string) (*Path, error) {
	switch {
	case text == "":
		return nil, fmt.Errorf("the path is empty: write one such as items[0].price, or $ for the whole value")
	case len(text) > maxBytes:
		return nil, fmt.Errorf("the path is %d bytes, and the limit is %d", len(text), maxBytes)
	case text == ".":
		return &Path{}, nil
	case text == "$" || strings.HasPrefix(text, "$.") || strings.HasPrefix(text, "$["):
		return parseQuery(text)
	case text[0] == '/':
		return parsePointer(text)
	case dotted.MatchString(text):
		return parseDotted(text), nil
	case text[0] == '[' || text[0] == '.':
		return parseQuery("$" + text)
	}
	return parseQuery("$." + text)
}

func parsePointer(text string) (*Path, error) {
	if badEscape.MatchString(text) {
		return nil, fmt.Errorf("%q is not a JSON Pointer: write ~ as ~0, and a / inside a key as ~1", text)
	}
	var p Path
	for token := range strings.SplitSeq(text[1:], "/") {
		p.steps = append(p.steps, keyStep(unescape.Replace(token)))
	}
	return &p, nil
}

func parseDotted(text string) *Path {
	var p Path
	for _, token := range dottedStep.FindAllString(text, -1) {
		if token[0] == '[' {
			index, _ := strconv.Atoi(token[1 : len(token)-1])
			p.steps = append(p.steps, step{index: index, hasIndex: true})
		} else {
			p.steps = append(p.steps, keyStep(token))
		}
	}
	return &p
}

func keyStep(key string) step {
	index, err := strconv.Atoi(key)
	return step{key: key, hasKey: true, index: index, hasIndex: err == nil && index >= 0 && strconv.Itoa(index) == key}
}

func parseQuery(text string) (*Path, error) {
	parsed, err := new(selection).parser().Parse(text)
	if err != nil {
		return nil, fmt.Errorf("%q is not a JSONPath: %s", text, strings.TrimPrefix(err.Error(), "jsonpath: "))
	}
	if parsed.Query().Singular() == nil {
		return &Path{query: text}, nil
	}
	var p Path
	for _, segment := range parsed.Query().Segments() {
		switch selector := segment.Selectors()[0].(type) {
		case spec.Name:
			p.steps = append(p.steps, step{key: string(selector), hasKey: true})
		case spec.Index:
			p.steps = append(p.steps, step{index: int(selector), hasIndex: true})
		}
	}
	return &p, nil
}

// Singular reports whether the path names one place. Such a path is read with Get, and any other with Select.
func (p *Path) Singular() bool { return p.query == "" }

// Get returns the value at a singular path. Its cost does not depend on the size of root.
func (p *Path) Get(root any) (v any, found bool) {
	v, found = root, p.Singular()
	for _, s := range p.steps {
		if v, found = s.into(v); !found {
			break
		}
	}
	if !found {
		return nil, false
	}
	return v, true
}

func (s step) into(v any) (any, bool) {
	switch v := v.(type) {
	case map[string]any:
		member, found := v[s.key]
		return member, found && s.hasKey
	case []any:
		index := s.index
		if index < 0 {
			index += len(v)
		}
		if s.hasIndex && index >= 0 && index < len(v) {
			return v[index], true
		}
	}
	return nil, false
}
