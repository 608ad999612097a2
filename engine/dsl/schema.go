package dsl

import (
	"errors"
	"strings"

	"github.com/light-workflow/light-workflow/internal/schema"
	"github.com/light-workflow/light-workflow/internal/source"
	"github.com/light-workflow/light-workflow/internal/value"
)

// maxSchemaCost bounds the work of compiling all of a workflow's distinct schemas.
const maxSchemaCost = 4 * schema.MaxCost

// schema compiles a `schema` field. It gives nil if the field is absent.
func (c *compiler) schema(n source.Node) *schema.Schema {
	if document := n.At("document"); document.Exists() && !c.isFaulty(n.At("format")) {
		return c.compileSchema(document, document.Value)
	}
	endpoint := n.At("resource", "endpoint")
	c.unsupported(endpoint.At("authentication"), "authentication for a schema")
	switch uri := uriOf(endpoint); {
	case uri.Text() == "" || c.isFaulty(n.At("format")):
	case strings.Contains(uri.Text(), "{"):
		c.add(uri.Mistake("a schema is read when the workflow is published, so its URI cannot hold a value"))
	case strings.Contains(strings.TrimSuffix(uri.Text(), "#"), "#"):
		c.add(uri.Mistake("a fragment in a schema's URI is not supported; refer to a whole document"))
	case !isLocal(uri.Text()) && !httpScheme.MatchString(uri.Text()):
		c.add(uri.Mistake("a schema's URI must be relative, or start with file:, http: or https:"))
	default:
		return c.loadSchema(uri)
	}
	return nil
}

func (c *compiler) loadSchema(uri source.Node) *schema.Schema {
	reference := uri.Text()
	content, err := c.load(reference)
	if errors.Is(err, ErrOffline) && !isLocal(reference) {
		c.warn(uri.Mistake("this schema was not checked: %v", ErrOffline))
		return nil
	}
	if err != nil {
		c.add(uri.Mistake("cannot read %.200q: %v", reference, err))
		return nil
	}
	// No JSON text starts with "@", so these keys cannot meet those of compileSchema.
	compiled, seen := c.schemas["@"+reference]
	if seen {
		return compiled
	}
	document, err := source.Parse(reference, content, c.options.Limits)
	if mistakes, ok := errors.AsType[source.Mistakes](err); ok {
		c.add(uri.Mistake("cannot read the schema: %v", mistakes[0]))
	} else {
		compiled = c.compileSchema(uri, document.Value)
	}
	c.schemas["@"+reference] = compiled
	return compiled
}

// compileSchema compiles a JSON Schema, once however often it is repeated.
func (c *compiler) compileSchema(at source.Node, document any) *schema.Schema {
	key := string(value.Encode(document))
	if compiled := c.schemas[key]; compiled != nil || !c.spend(at, 0) {
		return compiled
	}
	if c.schemaCost > maxSchemaCost {
		return nil
	}
	compiled, err := schema.Compile(document)
	if err != nil {
		// A refusal may have taken any amount of work, and the workflow fails in any case.
		c.schemaCost += schema.MaxCost / 4
		c.add(at.KeyMistake("%v", err))
		return nil
	}
	c.schemas[key] = compiled
	if c.schemaCost += compiled.Cost(); c.schemaCost > maxSchemaCost {
		c.add(at.KeyMistake("with this one, the workflow's schemas are too large to compile; share or shorten them"))
	}
	return compiled
}
