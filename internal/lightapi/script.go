package lightapi

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/light-workflow/light-workflow/internal/source"
	"github.com/light-workflow/light-workflow/internal/value"
)

// Script is what a test does in one environment, whose variables are filled in.
type Script struct {
	Environment string
	// Inputs are the example's, and InputSchema is nil if a run's are not checked.
	Inputs      any
	InputSchema map[string]any
	// Steps begin with the fixtures' setup.
	Steps, Teardown []Step
	Secrets         []string
}

// Step is one call and its checks.
type Step struct {
	// Name is how references reach its outputs: steps.ID, or fixtures.NAME.setup.INDEX.
	Name                             string
	EndpointID, Environment, Example string
	Input                            any
	Outputs                          map[string]any
	Expected                         *Expectation
}

// scripter writes a script.
type scripter struct {
	Script
	library *Library
	test    *Test
	env     *environment
}

// Script works a test out. The empty environment is the test's default. The error is a problem or source.Mistakes.
func (l *Library) Script(t *Test, environment string) (_ *Script, err error) {
	s := &scripter{library: l, test: t}
	if s.env, err = t.Document.environment(cmp.Or(environment, t.Environment())); err != nil {
		return nil, err
	}
	s.Environment = s.env.name
	if s.Steps, err = s.fixtures("before", "setup"); err != nil {
		return nil, err
	}
	if err := s.addSteps(); err != nil {
		return nil, err
	}
	if s.Teardown, err = s.fixtures("after", "teardown"); err != nil {
		return nil, err
	}
	slices.Sort(s.Secrets)
	s.Secrets = slices.Compact(s.Secrets)
	return &s.Script, nil
}

func (s *scripter) addSteps() (err error) {
	t := s.test
	if t.endpoint != nil {
		step, err := s.step("steps."+t.endpoint.Name, t.endpoint, t.example, t.example)
		s.Steps = append(s.Steps, step)
		return err
	}
	if s.Inputs, err = s.fill(t.example.At("input")); err != nil {
		return err
	}
	if s.InputSchema, err = t.Document.inputSchema(t.node.At("inputs")); err != nil {
		return err
	}
	for _, n := range t.node.At("steps").Items() {
		step, err := s.call("steps."+n.At("stepId").Text(), n)
		if err != nil {
			return err
		}
		s.Steps = append(s.Steps, step)
	}
	return nil
}

func (s *scripter) fixtures(when, phase string) (steps []Step, _ error) {
	var done []string
	for _, list := range []source.Node{s.test.node.At("fixtures", when), s.test.setting("fixtures")} {
		for _, name := range list.Items() {
			fixture, err := s.test.Document.find("fixtures", name)
			if err != nil {
				return nil, err
			}
			only := texts(fixture.At("environments"))
			if slices.Contains(done, fixture.Name) || len(only) > 0 && !slices.Contains(only, s.env.name) {
				continue
			}
			done = append(done, fixture.Name)
			for i, action := range fixture.At(phase).Items() {
				step, err := s.call(fmt.Sprintf("fixtures.%s.%s.%d", fixture.Name, phase, i), action)
				if err != nil {
					return nil, err
				}
				steps = append(steps, step)
			}
		}
	}
	return steps, nil
}

func unsupportedAction(action source.Node) error {
	if kind := first(action.At("sql"), action.At("file"), action.At("generate")); kind.Exists() {
		return wrong(kind, "a fixture action of the kind %s is not supported: call an operation instead", kind.Name)
	}
	return nil
}

func (s *scripter) call(name string, n source.Node) (Step, error) {
	if err := unsupportedAction(n); err != nil {
		return Step{}, err
	}
	e, err := s.library.target(s.test.Document, n)
	if err != nil {
		return Step{}, err
	}
	return s.step(name, e, n, n.At(""))
}

// step reads the input, result and outputs of n.
func (s *scripter) step(name string, e *Endpoint, n, example source.Node) (step Step, err error) {
	step = Step{Name: name, EndpointID: e.ID}
	if example.Exists() {
		step.Example = example.Name
	}
	if len(e.Document.Environments()) > 0 {
		step.Environment = s.env.name
	}
	env, err := e.Document.environment(step.Environment)
	if err != nil {
		return step, err
	}
	w, err := e.wiring(env, example)
	if err = cmp.Or(e.unsupported(), err); err != nil {
		return step, err
	}
	s.Secrets = append(s.Secrets, keysUnder("secrets", w.references())...)
	if step.Input, err = s.fill(n.At("input")); err != nil {
		return step, err
	}
	x := &expecter{document: e.Document, protocol: e.Protocol, env: env}
	if n.At("result").Exists() {
		x.document, x.env = s.test.Document, s.env
	}
	if step.Expected, err = x.build(n, e.generalResult(x.document)); err != nil {
		return step, err
	}
	step.Outputs = value.Merge(step.Expected.outputs, n.At("outputs").Object())
	operands, err := step.Expected.Map(func(operand any) (any, error) { return operand, nil })
	s.Secrets = append(s.Secrets, keysUnder("secrets", References(operands))...)
	return step, err
}

// generalResult is the operation's own result, which only its own document's components and variables can read.
func (e *Endpoint) generalResult(reader *Document) source.Node {
	if reader != e.Document {
		return e.node.At("")
	}
	return e.node.At("result")
}

func (s *scripter) fill(n source.Node) (any, error) {
	filled, err := s.env.fill(n)
	s.Secrets = append(s.Secrets, keysUnder("secrets", References(filled))...)
	return filled, err
}
