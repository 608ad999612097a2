package lightapi

import (
	"cmp"
	"slices"
	"strings"
	"sync"

	"github.com/light-workflow/light-workflow/internal/nearest"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/schema"
	"github.com/light-workflow/light-workflow/internal/source"
)

// Endpoint is one operation of a document. It can be used by many goroutines at once.
type Endpoint struct {
	// ID is unique in a library. Name is the operation's key in its document.
	ID, Name              string
	Protocol, Summary     string
	Visibility, Lifecycle string
	Tags                  []string
	Document              *Document

	node  source.Node
	input func() (*schema.Schema, error)
}

func (d *Document) endpoint(n source.Node) *Endpoint {
	e := &Endpoint{
		ID: d.Namespace + "/" + n.Name, Name: n.Name, Protocol: n.At("protocol").Text(), Summary: n.At("summary").Text(),
		Visibility: cmp.Or(n.At("visibility").Text(), "internal"), Lifecycle: cmp.Or(n.At("lifecycle").Text(), "active"),
		Tags: texts(n.At("tags")), Document: d, node: n,
	}
	if slices.Contains(d.yielded, n.Name) {
		e.ID = e.longID()
	}
	e.ID = cmp.Or(n.At("endpointId").Text(), e.ID)
	e.input = sync.OnceValues(func() (*schema.Schema, error) { return d.compileInput(n.At("input")) })
	return e
}

// longID names the document too. It always leads to the endpoint, whatever its ID is.
func (e *Endpoint) longID() string { return e.Document.Name + "." + e.Name }

func (d *Document) compileInput(input source.Node) (*schema.Schema, error) {
	described, err := d.inputSchema(input)
	if described == nil || err != nil {
		return nil, err
	}
	compiled, err := schema.Compile(described)
	if err != nil {
		return nil, wrong(input.At("schema"), "the schema is not valid: %v", err)
	}
	return compiled, nil
}

// InputSchema is the JSON Schema of the input. It stands alone, and is never nil.
func (e *Endpoint) InputSchema() map[string]any {
	if described, _ := e.Document.inputSchema(e.node.At("input")); described != nil {
		return described
	}
	return map[string]any{"type": "object"}
}

// Destructive reports whether the document warns against calling the endpoint lightly.
func (e *Endpoint) Destructive() bool {
	safety := e.node.At("safety")
	return safety.At("destructive").Value == true || safety.At("requiresConfirmation").Value == true || safety.At("privileged").Value == true ||
		slices.Contains(texts(e.Document.root.At("agent", "destructiveOperations")), e.Name)
}

// InGroup reports whether the endpoint is in a capability group, by its own word or its document's.
func (e *Endpoint) InGroup(group string) bool {
	for _, capability := range e.Document.root.At("agent", "capabilities").Items() {
		if capability.At("area").Text() == group && slices.Contains(texts(capability.At("operations")), e.Name) {
			return true
		}
	}
	return e.node.At("capability", "group").Text() == group
}

func (e *Endpoint) examples() ([]source.Node, error) {
	return e.Document.examples(e.node.At("examples"), e.node.At("input", "examples"), e.node.At("result", "examples"))
}

// examples reads places that hold examples or their names. Each node's Name is the example's.
func (d *Document) examples(places ...source.Node) (found []source.Node, _ error) {
	for _, place := range places {
		examples := slices.Collect(place.Fields())
		for _, name := range place.Items() {
			example, err := d.find("examples", name)
			if err != nil {
				return nil, err
			}
			examples = append(examples, example)
		}
		for _, example := range examples {
			if !slices.ContainsFunc(found, func(known source.Node) bool { return known.Name == example.Name }) {
				found = append(found, example)
			}
		}
	}
	return found, nil
}

// example gives a node that does not exist for the empty name.
func (e *Endpoint) example(name string) (source.Node, error) {
	none := e.node.At("")
	if name == "" {
		return none, nil
	}
	examples, err := e.examples()
	var known []string
	for _, example := range examples {
		if example.Name == name {
			return example, nil
		}
		known = append(known, example.Name)
	}
	return none, cmp.Or(err, error(problem.Validation.New("%s has no example %.128q%s", e.ID, name, nearest.Hint(name, known))))
}

// source gives a node that does not exist for an operation that has none.
func (e *Endpoint) source() (source.Node, error) {
	name := e.node.At("source")
	if e.Protocol == "mcp" && !name.Exists() && e.node.At("server").Text() != "" {
		name = e.node.At("server")
	}
	if !name.Exists() {
		return name, nil
	}
	return e.Document.find("sources", name)
}

// server gives a node that does not exist if the operation's source lists none.
func (e *Endpoint) server(env *environment) (source.Node, error) {
	described, err := e.source()
	chosen, servers := e.node.At("server"), described.At("servers")
	switch {
	case err != nil || chosen.Object() != nil:
		return chosen, err
	case servers.At(chosen.Text()).Exists():
		return servers.At(chosen.Text()), nil
	case len(servers.Object()) == 0:
		return servers.At(""), nil
	case chosen.Exists() && chosen.Text() != described.Name:
		return chosen, wrong(chosen, "the source %s has no server %.128q", described.Name, chosen.Text())
	}
	for _, name := range env.lineage {
		if servers.At(name).Exists() {
			return servers.At(name), nil
		}
	}
	// A server that bears an environment's name is for that one alone.
	if only := slices.Collect(servers.Fields()); len(only) == 1 && !slices.Contains(e.Document.Environments(), only[0].Name) {
		return only[0], nil
	}
	return servers, wrong(servers, "the source %s has no server for the environment %s", described.Name, strings.Join(env.lineage, " or "))
}
