package lightapi

import (
	"cmp"
	"slices"
	"strings"

	"github.com/light-workflow/light-workflow/internal/identity"
	"github.com/light-workflow/light-workflow/internal/value"
)

// Levels are those of disclosure. Each shows all that the ones before it do.
var Levels = []string{"index", "summary", "invocation", "behavior", "full"}

// disclosed are the fields that each level adds. The last adds all the rest.
var disclosed = map[string][]string{
	"index":   {"endpointId", "operationId", "namespace", "summary", "tags", "visibility"},
	"summary": {"description", "capability", "lifecycle", "safety", "idempotency"},
	"invocation": {
		"input", "examples", "environments", "authentication", "protocol", "source", "server", "endpoint", "transport",
		"method", "service", "kind", "name", "uri", "notification", "id", "request",
	},
	"behavior": {"result", "errorPolicy", "agent"},
}

// VisibleTo reports whether someone of the tenant may look the endpoint up. Any workflow may call it.
func (e *Endpoint) VisibleTo(who identity.Principal) bool {
	return e.Visibility == "public" || who.May(identity.Author) || e.Visibility == "internal" && who.May(identity.Operator)
}

// Describe shows the endpoint at one of the Levels, or for the empty one at that which its document asks for.
func (e *Endpoint) Describe(level string) map[string]any {
	disclosure := e.Document.root.At("agent", "disclosure")
	level = cmp.Or(level, e.node.At("agent", "disclose", "level").Text(), disclosure.At("defaultLevel").Text(), "summary")
	depth := slices.Index(Levels, level)
	whole := e.whole(depth >= slices.Index(Levels, "behavior"))
	if level == "full" {
		return value.Merge(whole, map[string]any{"level": level})
	}
	shown := map[string]any{"level": level}
	for _, reached := range Levels[:depth+1] {
		for _, field := range slices.Concat(disclosed[reached], texts(disclosure.At("levels", reached, "include"))) {
			name, below, nested := strings.Cut(field, ".")
			if v := whole[name]; v != nil && !nested {
				shown[name] = v
			} else if part := value.At(v, below); part != nil {
				shown[name] = value.Merge(shown[name], map[string]any{below: part})
			}
		}
	}
	return shown
}

// whole is the operation with its defaults, and with what it refers to in place.
func (e *Endpoint) whole(withResults bool) map[string]any {
	d := e.Document
	whole := value.Merge(e.node.Value, map[string]any{
		"endpointId": e.ID, "operationId": e.Name, "namespace": d.Namespace, "visibility": e.Visibility, "lifecycle": e.Lifecycle,
		"environments": value.From(d.Environments()), "document": map[string]any{"name": d.Name, "version": d.Version},
	})
	if e.callType() == "openapi" {
		whole["sourceOperationId"] = e.node.At("operationId").Value
	}
	if input := e.node.At("input"); input.Exists() {
		whole["input"] = value.Merge(without(input.Value, []string{"examples", "required"}), map[string]any{"schema": e.InputSchema()})
	}
	if described, _ := d.schema(e.node.At("result", "schema")); described != nil {
		whole["result"] = value.Merge(whole["result"], map[string]any{"schema": described})
	}
	// How the server proves who it is stays with it.
	if authentication, _ := e.authentication(); authentication.Exists() {
		shown := map[string]any{"type": authentication.At("type").Value}
		if secrets, _ := e.Secrets(""); len(secrets) > 0 {
			shown["secrets"] = value.From(secrets)
		}
		whole["authentication"] = shown
	}
	examples, _ := e.examples()
	shown := map[string]any{}
	for _, example := range examples {
		shown[example.Name] = example.Value
		if !withResults {
			shown[example.Name] = without(example.Value, []string{"result", "output", "error"})
		}
	}
	whole["examples"], whole["testSequences"], whole["fixtures"] = shown, e.mentions("testSequences"), e.mentions("fixtures")
	return compact(whole)
}

// mentions gives the summaries of the sequences or fixtures that call the endpoint. Their steps
// could show endpoints that the reader may not see.
func (e *Endpoint) mentions(section string) map[string]any {
	found := map[string]any{}
	for n := range e.Document.root.At(section).Fields() {
		for _, list := range []string{"steps", "setup", "teardown"} {
			for _, step := range n.At(list).Items() {
				if name := first(step.At("endpointId"), step.At("operation")).Text(); name == e.Name || name == e.ID {
					found[n.Name] = map[string]any{"summary": n.At("summary").Text()}
				}
			}
		}
	}
	return found
}
