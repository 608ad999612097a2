package rehearsal

import (
	"errors"
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"time"

	"github.com/light-workflow/light-workflow/engine/dsl"
	"github.com/light-workflow/light-workflow/internal/duration"
	"github.com/light-workflow/light-workflow/internal/limits"
	"github.com/light-workflow/light-workflow/internal/nearest"
	"github.com/light-workflow/light-workflow/internal/schema"
	"github.com/light-workflow/light-workflow/internal/source"
	"github.com/light-workflow/light-workflow/internal/value"
	"github.com/light-workflow/light-workflow/schemas"
)

// Suite is a test file.
type Suite struct {
	Path  string
	Plan  *dsl.Plan
	Cases []Case
}

// Case is one run, and what must come of it.
type Case struct {
	Name   string
	Script Script
	expect expectation
}

var suiteFormat = schema.Embedded(schemas.Test)

// ReadSuite reads a test file, and has compile read the workflow that it names. Every mistake in
// either is in the error.
func ReadSuite(path string, l limits.Limits, compile func(path string) (*dsl.Plan, error)) (*Suite, error) {
	text, err := source.ReadFile(path, l.ValueBytes)
	if err != nil {
		return nil, err
	}
	document, err := source.ParseValue(path, text, l)
	if err != nil {
		return nil, err
	}
	if err := document.Check(suiteFormat()).Err(); err != nil {
		return nil, err
	}
	workflow := document.At("workflow").Text()
	if !filepath.IsAbs(workflow) {
		workflow = filepath.Join(filepath.Dir(path), workflow)
	}
	plan, err := compile(workflow)
	if _, inFile := errors.AsType[source.Mistakes](err); inFile {
		return nil, err
	} else if err != nil {
		return nil, source.Mistakes{document.At("workflow").Mistake("%v", err)}
	}

	r := &reader{plan: plan, tasks: map[string][]*dsl.Task{}}
	for _, task := range plan.Tasks {
		r.tasks[task.Name] = append(r.tasks[task.Name], task)
	}
	suite, lines := &Suite{Path: path, Plan: plan}, map[string]int{}
	for _, n := range document.At("cases").Items() {
		c := Case{Name: n.At("name").Text(), Script: r.script(n), expect: r.expectation(n.At("expect"))}
		if line, repeated := lines[c.Name]; repeated {
			r.add(n.At("name").Mistake("the case on line %d has this name too", line))
		}
		suite.Cases, lines[c.Name] = append(suite.Cases, c), n.At("name").Line()
	}
	return suite, r.mistakes.Err()
}

// reader checks a test file, whose shape is sound, against its workflow.
type reader struct {
	plan     *dsl.Plan
	tasks    map[string][]*dsl.Task
	mistakes source.Mistakes
}

func (r *reader) add(m source.Mistake) { r.mistakes = append(r.mistakes, m) }

// find returns a task of that name whose body is a B, or else reports why there is none.
func find[B dsl.Body](r *reader, name string, blame func(string, ...any) source.Mistake, what string) *dsl.Task {
	for _, task := range r.tasks[name] {
		if _, ok := task.Body.(B); ok {
			return task
		}
	}
	if r.tasks[name] == nil {
		r.add(blame("%s has no task named %.64q%s", r.plan.Name, name, nearest.Hint(name, slices.Sorted(maps.Keys(r.tasks)))))
		return nil
	}
	if function, ok := r.tasks[name][0].Body.(*dsl.Function); ok {
		what += fmt.Sprintf("; it calls the function %s, so name that or a task inside it", function.Task.Name)
	}
	r.add(blame("the task %.64q is not %s", name, what))
	return nil
}

func (r *reader) duration(n source.Node) time.Duration {
	if !n.Exists() {
		return 0
	}
	length, err := duration.Parse(n.Value)
	if err != nil {
		r.add(n.Mistake("%v", err))
	}
	return length
}

func (r *reader) into(n source.Node, structure any) {
	if err := value.Into(n.Value, structure); err != nil {
		r.add(n.Mistake("%s: %v", n.Name, err))
	}
}
