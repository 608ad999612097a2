package openrpc

import (
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/schema"
	"github.com/light-workflow/light-workflow/internal/value"
)

type method struct {
	Name      string   `json:"name"`
	Structure string   `json:"paramStructure"`
	Servers   []server `json:"servers"`
	Params    []any    `json:"params"`

	// names are those of Params, in order.
	names []string
	// schema is that of the params by name. It is compiled at first use: most methods are never called.
	schema func() (*schema.Schema, error)
}

// arrange checks params, and gives them in the structure that the method takes.
func (m *method) arrange(params any) (any, error) {
	byName, err := m.byName(params)
	if err != nil {
		return nil, err
	}
	compiled, err := m.schema()
	if err != nil {
		return nil, problem.Configuration.New("the params of %s cannot be checked: %v", m.Name, err)
	}
	if p := compiled.Check("params", byName); p != nil {
		return nil, p
	}
	switch {
	case params == nil:
		return nil, nil
	case m.Structure == "by-name":
		return byName, nil
	case m.Structure == "by-position":
		return m.byPosition(byName), nil
	}
	return params, nil
}

func (m *method) byName(params any) (map[string]any, error) {
	switch params := params.(type) {
	case nil:
		return map[string]any{}, nil
	case map[string]any:
		return params, nil
	case []any:
		if len(params) > len(m.names) {
			return nil, problem.Validation.New("%s takes at most %d params, but got %d", m.Name, len(m.names), len(params))
		}
		byName := map[string]any{}
		for i, param := range params {
			byName[m.names[i]] = param
		}
		return byName, nil
	}
	return nil, problem.Validation.New("with.params must be an object or an array, but its type is %s", value.TypeName(params))
}

// byPosition puts null in the place of a param that is left out, unless none follows.
func (m *method) byPosition(byName map[string]any) []any {
	list, length := make([]any, len(m.names)), 0
	for i, name := range m.names {
		if param, given := byName[name]; given {
			list[i], length = param, i+1
		}
	}
	return list[:length]
}
