package lightapi

import (
	"errors"
	"slices"
	"strings"

	"github.com/light-workflow/light-workflow/internal/datapath"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/source"
)

// Findings are what is wrong with a document that fits the schema.
type Findings struct {
	Mistakes, Warnings source.Mistakes
	// Unresolved are references to other documents that the library could not follow.
	Unresolved source.Mistakes
}

type checker struct {
	Findings
	library *Library
	*Document
}

// Check looks at how the parts of one of the library's documents fit each other, and the other documents.
func (l *Library) Check(name string) Findings {
	c := &checker{library: l, Document: l.documents[name]}
	if c.Catalog().Exists() && c.parent == nil {
		c.Unresolved = append(c.Unresolved, c.Catalog().Mistake("the catalog %.200q is not at hand: apply it first, or along with this document", c.Catalog().Text()))
	}
	operations := c.root.At("operations")
	if c.Profile == "endpoint" && len(operations.Object()) > 1 {
		c.add(wrong(operations, "a document of the profile endpoint has one operation: split it, or make it a catalog or a bundle"))
	}
	if strings.EqualFold(Slug(c.Namespace, 63), "light-workflow") || Slug(c.Namespace, 63) == "" {
		c.add(wrong(c.root.At("info", "namespace"), "a namespace needs a letter or a digit, and light-workflow is the product's own"))
	}
	c.checkEnvironments()
	c.checkSources()
	for _, section := range []source.Node{c.root.At("authentications"), c.root.At("components", "securitySchemes")} {
		for authentication := range section.Fields() {
			c.checkAuthentication(authentication)
		}
	}
	ids := map[string]bool{}
	for operation := range operations.Fields() {
		e := c.endpoint(operation)
		if ids[e.ID] {
			c.add(wrong(first(operation.At("endpointId"), operation), "two operations have the id %s", e.ID))
		}
		ids[e.ID] = true
		c.checkEndpoint(e)
	}
	c.checkTests()
	return Findings{c.Mistakes.Sorted(), c.Warnings.Sorted(), c.Unresolved.Sorted()}
}

// add files an error. What may be in a missing catalog has been reported with that.
func (c *checker) add(err error) {
	if joined, ok := err.(interface{ Unwrap() []error }); ok {
		for _, one := range joined.Unwrap() {
			c.add(one)
		}
		return
	}
	mistakes, _ := errors.AsType[source.Mistakes](err)
	if _, elsewhere := errors.AsType[unpublishedError](err); elsewhere {
		c.Unresolved = append(c.Unresolved, mistakes...)
	} else {
		c.Mistakes = append(c.Mistakes, mistakes...)
	}
}

func (c *checker) warn(err error) {
	mistakes, _ := errors.AsType[source.Mistakes](err)
	c.Warnings = append(c.Warnings, mistakes...)
}

func (c *checker) checkEnvironments() {
	for n := range c.root.At("environments").Fields() {
		c.checkEnvironmentName(n.With(n.Name))
		c.checkTemplates(n.At("variables"), "env", "secrets")
	}
	c.checkEnvironmentName(c.settings().At("defaultEnvironment"))
}

func (c *checker) checkEnvironmentName(n source.Node) {
	if !n.Exists() {
		return
	}
	_, err := c.environment(n.Text())
	if problem.As(err) != nil {
		err = wrong(n, "%v", err)
	}
	c.add(err)
}

func (c *checker) checkSources() {
	for described := range c.root.At("sources").Fields() {
		c.checkTemplates(described.At("servers"), "env", "secrets")
	}
	for _, file := range c.SourceFiles() {
		if c.Files[file.Reference.Text()] != nil {
			continue
		}
		missing := wrong(file.Reference, "the file %.200q cannot be read, or was not sent along with the document", file.Reference.Text())
		if file.Used {
			c.add(missing)
		} else {
			c.warn(missing)
		}
	}
}

// checkAuthentication keeps credentials out of the catalog, which is not encrypted.
func (c *checker) checkAuthentication(n source.Node) {
	c.checkTemplates(n, "env", "secrets", "input")
	for _, field := range []source.Node{n.At("password"), n.At("token"), n.At("value"), n.At("privateKey"), n.At("client", "secret"), n.At("client", "assertion")} {
		if field.Exists() && !strings.Contains(field.Text(), "${") {
			c.add(wrong(field, "a document must not hold a credential: write ${secrets.NAME}, and list NAME in secrets"))
		}
	}
}

func (c *checker) checkEndpoint(e *Endpoint) {
	_, err := e.authentication()
	c.add(err)
	c.checkAuthentication(e.node.At("authentication"))
	c.warn(e.unsupported())
	c.checkRoute(e)
	for _, field := range []string{"endpoint", "server", "uri", "id", "request"} {
		c.checkTemplates(e.node.At(field), "env", "secrets", "input")
	}
	_, err = e.input()
	c.add(err)

	result := e.node.At("result")
	c.checkResult(e, e.node.At(""))
	c.checkCases(result, resultRoots...)
	for failure := range result.At("failure").Fields() {
		c.checkResult(e, e.node.With(map[string]any{"result": map[string]any{"failure": map[string]any{failure.Name: failure.Value}}}))
	}
	examples, err := e.examples()
	c.add(err)
	for _, example := range examples {
		c.checkTemplates(example.At("input"), "env", "secrets", "fixtures")
		c.checkTemplates(example.At("request"), "env", "secrets", "input")
		c.checkCases(example.At("result"), append(resultRoots, "fixtures")...)
		c.checkResult(e, example)
	}
}

func (c *checker) checkRoute(e *Endpoint) {
	described, err := e.source()
	c.add(err)
	callType := e.callType()
	switch {
	case err != nil:
	case (callType == "openapi" || callType == "openrpc") && (described.At("type").Text() != callType || !described.At("document").Exists()):
		c.add(wrong(e.node.At("source"), "the operation needs a source of the type %s, with a document", callType))
	case (callType == "mcp" || callType == "grpc") && !first(e.node.At("endpoint"), e.node.At("server", "endpoint"), described.At("servers")).Exists():
		c.warn(wrong(e.node, "%s cannot be called: it has no endpoint, and no source with servers", e.Name))
	}
}

var resultRoots = []string{"env", "secrets", "input", "request", "response", "result", "outputs"}

func (c *checker) checkResult(e *Endpoint, holder source.Node) {
	_, err := (&expecter{document: c.Document, protocol: e.Protocol}).build(holder, e.generalResult(c.Document))
	c.add(err)
}

func (c *checker) checkCases(result source.Node, allowed ...string) {
	for _, expected := range append(slices.Collect(result.At("failure").Fields()), result.At("success")) {
		c.checkTemplates(expected, allowed...)
		c.checkOutputs(expected.At("outputs"))
	}
}

func (c *checker) checkOutputs(outputs source.Node) {
	for path := range outputs.Fields() {
		if _, err := datapath.Parse(path.Text()); err != nil {
			c.add(wrong(path, "%v", err))
		}
	}
}

func (c *checker) checkTemplates(n source.Node, allowed ...string) {
	eachString(n, func(text source.Node) {
		parts, err := Parts(text.Text())
		if err != nil {
			c.add(wrong(text, "%v", err))
		}
		for _, part := range parts {
			switch root := part.Root(); {
			case root == "":
			case !slices.Contains(allowed, root):
				c.add(wrong(text, "%s cannot be read here: a path begins with one of %s", part.Written, strings.Join(allowed, ", ")))
			case root == "secrets" && !c.has("secrets", func(n source.Node) bool { return slices.Contains(texts(n), part.Key(1)) }):
				c.add(wrong(text, "the secret %.128q is not listed in secrets", part.Key(1)))
			case root == "env" && !c.hasVariable(part.Key(1)):
				c.warn(wrong(text, "no environment has the variable %.128q, so what needs it cannot run", part.Key(1)))
			}
		}
	})
}

func (c *checker) hasVariable(name string) bool {
	return c.has("environments", func(environments source.Node) bool {
		return slices.ContainsFunc(slices.Collect(environments.Fields()), func(n source.Node) bool { return n.At("variables", name).Exists() })
	})
}

// has gives the benefit of the doubt to a section of a missing catalog.
func (c *checker) has(section string, holds func(source.Node) bool) bool {
	return c.parent == nil && c.inherits(section) ||
		slices.ContainsFunc(c.owners(section), func(owner *Document) bool { return holds(owner.root.At(section)) })
}
