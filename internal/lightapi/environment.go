package lightapi

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/light-workflow/light-workflow/internal/nearest"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/source"
	"github.com/light-workflow/light-workflow/internal/value"
)

// maxVariables bounds what filling in one value's variables may add to it, and so ends a circle of them.
const maxVariables = 256 << 10

// environment is one of a document's, with all that it extends.
type environment struct {
	name string
	// lineage is its name, and then those of the ones that it extends.
	lineage   []string
	variables map[string]any
}

// Environments are the names that the document has variables or servers for.
func (d *Document) Environments() (names []string) {
	for _, owner := range d.owners("environments") {
		names = append(names, value.Keys(owner.root.At("environments").Object())...)
	}
	if len(names) == 0 {
		for _, owner := range d.owners("sources") {
			for described := range owner.root.At("sources").Fields() {
				names = append(names, value.Keys(described.At("servers").Object())...)
			}
		}
	}
	slices.Sort(names)
	return slices.Compact(names)
}

// defaultEnvironment is empty if the document has none, or none that stands out.
func (d *Document) defaultEnvironment() string {
	for _, owner := range d.owners("environments") {
		if name := owner.settings().At("defaultEnvironment").Text(); name != "" {
			return name
		}
	}
	switch known := d.Environments(); {
	case len(known) == 1:
		return known[0]
	case slices.Contains(known, "local"):
		return "local"
	}
	return ""
}

func (d *Document) environment(name string) (*environment, error) {
	known := d.Environments()
	e := &environment{name: cmp.Or(name, d.defaultEnvironment()), variables: map[string]any{}}
	switch {
	case d.parent == nil && d.inherits("environments"):
		return nil, errNoCatalog
	case e.name == "" && len(known) > 0:
		return nil, problem.Validation.New("%s has several environments and no default: name one of %s", d.Name, strings.Join(known, ", "))
	case e.name != "" && !slices.Contains(known, e.name):
		return nil, problem.Validation.New("%s has no environment %.128q: it has %s", d.Name, e.name, cmp.Or(strings.Join(known, ", "), "none"))
	}
	e.lineage = []string{e.name}
	n, err := d.find("environments", d.root.With(e.name))
	for err == nil {
		e.variables = value.Merge(n.At("variables").Value, e.variables)
		base := n.At("extends")
		if !base.Exists() {
			break
		}
		if slices.Contains(e.lineage, base.Text()) {
			return nil, wrong(base, "the environment %.128q extends itself", base.Text())
		}
		e.lineage = append(e.lineage, base.Text())
		if n, err = d.find("environments", base); err != nil {
			return nil, err
		}
	}
	return e, nil
}

// fill puts the variables into n's templates, and leaves the other references as they are written.
func (e *environment) fill(n source.Node) (any, error) {
	budget := maxVariables
	filled, err := e.fillWithin(n.Value, &budget)
	if err != nil {
		return nil, wrong(n, "%v", err)
	}
	return filled, nil
}

func (e *environment) fillWithin(v any, budget *int) (any, error) {
	return MapTemplates(v, func(parts []Part) (any, error) {
		var text strings.Builder
		for _, part := range parts {
			if part.Root() != "env" {
				text.WriteString(part.Written)
				continue
			}
			variable, err := e.variable(part, budget)
			if err != nil || len(parts) == 1 {
				return variable, err
			}
			text.WriteString(value.Text(variable))
		}
		return text.String(), nil
	})
}

func (e *environment) variable(part Part, budget *int) (any, error) {
	v, ok := e.variables[part.Key(1)]
	if !ok || len(part.Path) != 2 {
		return nil, fmt.Errorf("the environment %q has no variable for %s%s", e.name, part.Written, nearest.Hint(part.Key(1), value.Keys(e.variables)))
	}
	if *budget -= len(value.Text(v)) + len(part.Written); *budget < 0 {
		return nil, fmt.Errorf("%s refers to itself, or the variables here pass the limit of %d bytes", part.Written, maxVariables)
	}
	return e.fillWithin(v, budget)
}
