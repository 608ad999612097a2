package lightapi

import (
	"cmp"
	"slices"
	"strings"

	"github.com/light-workflow/light-workflow/internal/nearest"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/source"
)

// Test is a sequence or an operation, with one of its examples if it has any.
type Test struct {
	// ID is the document's name, the sequence's or the operation's, and the example's, joined by slashes.
	ID, Summary string
	Document    *Document
	// Destructive is set for the test of an operation that is. It runs only where it is named.
	Destructive bool

	// node is the sequence or the operation, and endpoint is set for an operation.
	node, example source.Node
	endpoint      *Endpoint
}

// Tests lists them by id. The list is shared.
func (l *Library) Tests() []*Test { return l.tests }

// Test finds one. The error is a problem.
func (l *Library) Test(id string) (*Test, error) {
	known := make([]string, len(l.tests))
	for i, t := range l.tests {
		if known[i] = t.ID; t.ID == id {
			return t, nil
		}
	}
	return nil, problem.NotFound("there is no live test %.600q%s", id, nearest.Hint(id, known))
}

// Under reports whether the test's id is prefix, or goes on from it after a slash.
func (t *Test) Under(prefix string) bool {
	return prefix == "" || strings.HasPrefix(t.ID+"/", strings.TrimSuffix(prefix, "/")+"/")
}

func (d *Document) test(n, example source.Node) *Test {
	t := &Test{ID: d.Name + "/" + n.Name, Summary: first(example.At("summary"), n.At("summary")).Text(), Document: d, node: n, example: example}
	if example.Exists() {
		t.ID += "/" + example.Name
	}
	return t
}

func (d *Document) sequenceTests(sequence source.Node) (tests []*Test) {
	examples, _ := d.examples(sequence.At("examples"), sequence.At("inputs", "examples"))
	if len(examples) == 0 {
		examples = append(examples, sequence.At(""))
	}
	for _, example := range examples {
		tests = append(tests, d.test(sequence, example))
	}
	return tests
}

// tests are an operation's examples of success, or else its result.success if it needs no input.
func (e *Endpoint) tests() (tests []*Test) {
	examples, _ := e.examples()
	examples = slices.DeleteFunc(examples, func(example source.Node) bool {
		return !example.At("result", "success").Exists() && (example.At("result", "failure").Exists() || example.At("error").Exists())
	})
	if len(examples) == 0 && e.node.At("result", "success").Exists() {
		if required, _ := e.InputSchema()["required"].([]any); len(required) == 0 {
			examples = append(examples, e.node.At(""))
		}
	}
	for _, example := range examples {
		if e.Lifecycle != "retired" {
			t := e.Document.test(e.node, example)
			t.endpoint, t.Destructive = e, e.Destructive()
			tests = append(tests, t)
		}
	}
	return tests
}

// setting is the test's own, or else its document's.
func (t *Test) setting(name string) source.Node {
	own := t.node.At("metadata", "lightWorkflow", "liveTest", name)
	if t.Destructive && name == "schedule" {
		return own
	}
	return first(own, t.Document.settings().At("liveTest", name))
}

// Role gets the task when the test fails.
func (t *Test) Role() string { return cmp.Or(t.setting("role").Text(), "operator") }

// Timeout bounds the setup and the steps together, in ISO 8601.
func (t *Test) Timeout() string { return cmp.Or(t.setting("timeout").Text(), "PT10M") }

// Environment is where the test runs on its schedule, and by default. It is empty if there is no default.
func (t *Test) Environment() string {
	return cmp.Or(t.setting("environment").Text(), t.Document.defaultEnvironment())
}

// Schedule is a workflow's schedule. Its Object is nil if the test has none.
func (t *Test) Schedule() source.Node { return t.setting("schedule") }
