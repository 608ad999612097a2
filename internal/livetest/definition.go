package livetest

import (
	"slices"
	"strings"

	"github.com/light-workflow/light-workflow/internal/lightapi"
	"github.com/light-workflow/light-workflow/internal/value"
)

// FailedType is the type of the error with which a test's instance faults.
const FailedType = "https://agentic-workflow.org/errors/live-test-failed"

// ReportCall is the task type that puts a failure on the worklist.
const ReportCall = "live-test-report"

type object = map[string]any

func task(name string, body object) any { return object{name: body} }

// definition writes the workflow: the steps in one try, each teardown action in one of its own, and
// then the report of all that those caught. $context holds the inputs, each call's outputs, the
// exchange that is being checked, and the failures.
func definition(t *lightapi.Test, s *lightapi.Script) (object, error) {
	var w writer
	inputs := "(" + w.whole(value.Merge(s.Inputs, nil)) + " + $workflow.input)"
	steps := make([]any, len(s.Steps))
	for i, step := range s.Steps {
		steps[i] = task(step.Name, w.step(step))
	}
	do := []any{
		task("begin", object{"set": "${ {inputs: " + inputs + ", outputs: {}, failures: []} }", "export": object{"as": "${ . }"}}),
		task("test", recorded(task("steps", object{"do": steps, "timeout": object{"after": t.Timeout()}}))),
	}
	for _, step := range s.Teardown {
		action := w.step(step)
		// With nothing to name what was made, a delete could reach more than that.
		if needed := outputsIn(step.Input); needed != "" {
			action["if"] = "${ " + needed + " }"
		}
		do = append(do, task("after."+step.Name, recorded(task(step.Name, action))))
	}
	body := object{
		"document": object{"title": "Live test " + t.ID, "summary": t.Summary},
		"do":       append(do, ending(t, s)...),
		"input":    input(s),
	}
	if len(s.Secrets) > 0 {
		body["use"] = object{"secrets": value.From(s.Secrets)}
	}
	return body, w.err
}

// input asks of a run only what the example does not give.
func input(s *lightapi.Script) object {
	described := value.Merge(s.InputSchema, object{"type": "object"})
	if required, ok := described["required"].([]any); ok {
		described["required"] = slices.DeleteFunc(slices.Clone(required), func(name any) bool { return value.At(s.Inputs, value.Text(name)) != nil })
	}
	return object{"schema": object{"document": described}}
}

// recorded runs a task, and notes its failure without ending the workflow.
func recorded(guarded any) object {
	return object{"try": []any{guarded}, "catch": object{"do": []any{task("note", object{
		"set":    "${ {error: $error, exchange: $context.exchange} }",
		"export": object{"as": "${ $context + {failures: ($context.failures + [.]), exchange: null} }"},
	})}}}
}

// step keeps a call's outputs before it checks them, so that teardown finds what a failing step made.
func (w *writer) step(s lightapi.Step) object {
	with := object{"endpointId": s.EndpointID, "output": "exchange"}
	for name, text := range map[string]string{"environment": s.Environment, "example": s.Example} {
		if text != "" {
			with[name] = literal(text)
		}
	}
	if s.Input != nil {
		with["input"] = "${ " + w.whole(s.Input) + " }"
	}
	if len(s.Outputs) > 0 {
		with["outputs"] = s.Outputs
	}
	checks, err := s.Expected.Map(func(operand any) (any, error) { return w.leaves(operand, s.Expected), nil })
	w.fail(err)
	for at, fields := range checks {
		if described := value.At(fields, "schema"); described != nil {
			checks[at] = value.Merge(fields, object{"schema": object{"document": described}})
		}
	}
	return object{"do": []any{
		task("call", object{
			"call": "lightapi", "with": with,
			"export": object{"as": "${ $context + {exchange: ., outputs: ($context.outputs + {" + quote(s.Name) + ": .outputs})} }"},
		}),
		task("check", object{"assert": object{"json": checks}, "export": object{"as": "${ $context + {exchange: null} }"}}),
	}}
}

func outputsIn(input any) string {
	conditions := []string{}
	for _, part := range lightapi.References(input) {
		if step, _ := part.Output(); step != "" {
			conditions = append(conditions, path(part, nil)+" != null")
		}
	}
	return strings.Join(conditions, " and ")
}

func ending(t *lightapi.Test, s *lightapi.Script) []any {
	const failed = "${ $context.failures != [] }"
	sensitive := []any{}
	for _, field := range t.Document.SensitiveFields() {
		sensitive = append(sensitive, literal(field))
	}
	return []any{
		task("report", object{
			"if": failed, "call": ReportCall, "retry": object{"delay": "PT2S", "limit": object{"attempt": object{"count": 10}}},
			"with": object{
				"test": t.ID, "environment": literal(s.Environment), "role": literal(t.Role()),
				"sensitiveFields": sensitive, "failures": "${ $context.failures }",
			},
		}),
		task("fail", object{"if": failed, "raise": object{"error": object{
			"type": FailedType, "status": 500, "title": "Live Test Failed", "detail": "${ .summary }", "data": "${ {taskId: .taskId, report: .report} }",
		}}}),
		task("pass", object{"set": object{"passed": true}}),
	}
}
