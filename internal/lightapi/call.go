package lightapi

import (
	"errors"
	"maps"
	"slices"

	"github.com/light-workflow/light-workflow/internal/outbound"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/source"
	"github.com/light-workflow/light-workflow/internal/value"
)

// Request asks for one call of an endpoint.
type Request struct {
	// Environment is empty for the document's default.
	Environment string
	// Example, if set, supplies the request mapping and the expected result, and the input if that is nil.
	Example string
	Input   any
	// Secrets need to hold those that Endpoint.Secrets names.
	Secrets map[string]any
}

// Call is a request in the terms of another task type.
type Call struct {
	// Type is http, openapi, jsonrpc, openrpc, grpc or mcp. Arguments and Documents are what its Run gets.
	Type      string
	Arguments map[string]any
	Documents map[string][]byte

	endpoint    *Endpoint
	environment *environment
	example     source.Node
	roots       roots
	// shown is Arguments without credentials.
	shown map[string]any
}

// Environment names the one that the call is for. It is empty if the document has none.
func (c *Call) Environment() string { return c.environment.name }

// wiring is all that a call is made of, with the environment's variables filled in.
type wiring struct {
	Address        any            `json:"address"`
	Server         map[string]any `json:"server"`
	Request        map[string]any `json:"request"`
	Authentication map[string]any `json:"authentication"`
	// Document is a source's, URI an MCP resource's, and ID a JSON-RPC request's.
	Document any    `json:"document"`
	URI      string `json:"uri"`
	ID       any    `json:"id"`
}

func (e *Endpoint) wiring(env *environment, example source.Node) (w wiring, err error) {
	server, err := e.server(env)
	if err != nil && (!e.node.At("endpoint").Exists() || errors.Is(err, errNoCatalog)) {
		return w, err
	} else if err != nil {
		server = e.node.At("")
	}
	authentication, err := e.authentication()
	if err != nil {
		return w, err
	}
	described, _ := e.source()
	request := e.node.At("request")
	parts := map[string]source.Node{
		"address": e.node.At("endpoint"), "server": server, "authentication": authentication, "uri": e.node.At("uri"), "id": e.node.At("id"),
		"request": request.With(value.Merge(request.Value, example.At("request").Object())),
	}
	filled := map[string]any{"document": described.At("document").Value}
	if described.At("document").Text() != "" {
		parts["document"] = described.At("document")
	}
	for _, name := range slices.Sorted(maps.Keys(parts)) {
		if filled[name], err = env.fill(parts[name]); err != nil {
			return w, err
		}
	}
	if err := value.Into(filled, &w); err != nil {
		return w, wrong(e.node, "%v", err)
	}
	return w, nil
}

// references leaves out an embedded document, which is no template.
func (w wiring) references() []Part {
	location, _ := w.Document.(string)
	return References([]any{w.Address, w.Server, w.Request, w.Authentication, location, w.URI, w.ID})
}

// Secrets names those that a call in an environment needs.
func (e *Endpoint) Secrets(environment string) ([]string, error) {
	env, err := e.Document.environment(environment)
	if err != nil {
		return nil, e.problem(err)
	}
	w, err := e.wiring(env, e.node.At(""))
	return keysUnder("secrets", w.references()), e.problem(err)
}

// keysUnder lists the members of a root that references read.
func keysUnder(root string, references []Part) (keys []string) {
	for _, part := range references {
		if part.Root() == root {
			keys = append(keys, part.Key(1))
		}
	}
	slices.Sort(keys)
	return slices.Compact(keys)
}

// Resolve checks a request's input, and works out the call. It does no I/O. The error is a problem.
func (e *Endpoint) Resolve(r Request) (*Call, error) {
	c := &Call{endpoint: e, roots: roots{"secrets": r.Secrets}}
	if err := c.resolve(r); err != nil {
		return nil, e.problem(err)
	}
	return c, nil
}

func (c *Call) resolve(r Request) (err error) {
	e := c.endpoint
	if e.Lifecycle == "retired" {
		return errors.New("it is retired")
	}
	if err := e.unsupported(); err != nil {
		return err
	}
	if c.environment, err = e.Document.environment(r.Environment); err != nil {
		return err
	}
	if c.example, err = e.example(r.Example); err != nil {
		return err
	}
	if c.roots["input"], err = c.input(r.Input); err != nil {
		return err
	}
	w, err := e.wiring(c.environment, c.example)
	if err != nil {
		return err
	}
	m, err := c.message(w)
	if err != nil {
		return err
	}
	shown := m
	shown.headers = maps.Clone(m.headers)
	for name := range shown.headers {
		if outbound.IsCredentialHeader(name) {
			shown.headers[name] = outbound.Masked
		}
	}
	if _, c.shown, err = e.arguments(shown); err != nil {
		return err
	}
	if err := m.authenticate(c.roots, w.Authentication); err != nil {
		return err
	}
	c.Documents = m.files
	c.Type, c.Arguments, err = e.arguments(m)
	return err
}

func (c *Call) input(given any) (_ any, err error) {
	if given == nil {
		if given, err = c.evaluate(c.example.At("input")); err != nil {
			return nil, err
		}
	}
	if given == nil {
		given = map[string]any{}
	}
	expected, err := c.endpoint.input()
	if expected == nil {
		return given, err
	}
	given = expected.WithDefaults(given)
	if misfit := expected.Check("input", given); misfit != nil {
		return nil, misfit
	}
	return given, nil
}

func (c *Call) evaluate(n source.Node) (any, error) {
	filled, err := c.environment.fill(n)
	if err != nil {
		return nil, err
	}
	return c.roots.expand(filled)
}

// problem makes a mistake in the document an error that a workflow can catch.
func (e *Endpoint) problem(err error) error {
	if err == nil || problem.As(err) != nil {
		return err
	}
	return problem.Configuration.New("%s cannot be called: %v", e.ID, err)
}
