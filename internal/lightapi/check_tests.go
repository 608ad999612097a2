package lightapi

import (
	"errors"
	"slices"
	"strings"

	"github.com/light-workflow/light-workflow/internal/ask"
	"github.com/light-workflow/light-workflow/internal/duration"
	"github.com/light-workflow/light-workflow/internal/source"
)

var stepRoots = []string{"env", "secrets", "input", "inputs", "steps", "fixtures"}

func (c *checker) checkTests() {
	for _, section := range []source.Node{c.root.At("fixtures"), c.root.At("components", "fixtures")} {
		for fixture := range section.Fields() {
			c.checkFixture(fixture)
		}
	}
	for shared := range c.root.At("components", "results").Fields() {
		c.checkTemplates(shared, slices.Concat(resultRoots, stepRoots)...)
		c.checkOutputs(shared.At("outputs"))
	}
	for sequence := range c.root.At("testSequences").Fields() {
		c.checkSequence(sequence)
	}
	for _, t := range c.library.tests {
		if t.Document == c.Document {
			c.checkSettings(t)
		}
	}
}

func (c *checker) checkFixture(fixture source.Node) {
	for _, name := range fixture.At("environments").Items() {
		c.checkEnvironmentName(name)
	}
	for _, phase := range []string{"setup", "teardown"} {
		for _, action := range fixture.At(phase).Items() {
			if err := unsupportedAction(action); err != nil {
				c.warn(err)
				continue
			}
			_, err := c.library.target(c.Document, action)
			c.add(err)
			c.checkTemplates(action.At("input"), stepRoots...)
			c.checkOutputReferences(action.At("input"), nil)
		}
	}
}

func (c *checker) checkSequence(sequence source.Node) {
	if c.root.At("operations", sequence.Name).Exists() {
		c.add(source.Mistakes{sequence.KeyMistake("an operation is named %s too, and a test's id would not tell them apart", sequence.Name)})
	}
	_, err := c.compileInput(sequence.At("inputs"))
	c.add(err)
	examples, err := c.examples(sequence.At("examples"), sequence.At("inputs", "examples"))
	c.add(err)
	for _, example := range examples {
		if input := example.At("input"); input.Exists() && input.Object() == nil {
			c.add(wrong(input, "a sequence's input is an object"))
		}
		c.checkTemplates(example.At("input"), "env", "secrets")
	}
	c.checkFixtureNames(sequence.At("fixtures", "before"))
	c.checkFixtureNames(sequence.At("fixtures", "after"))

	earlier := []string{}
	for _, step := range sequence.At("steps").Items() {
		c.checkTemplates(step.At("input"), stepRoots...)
		c.checkCases(step.At("result"), slices.Concat(resultRoots, []string{"inputs", "steps", "fixtures"})...)
		c.checkOutputReferences(step, earlier)
		c.checkOutputs(step.At("outputs"))
		id := step.At("stepId")
		if slices.Contains(earlier, id.Text()) {
			c.add(wrong(id, "an earlier step is named %s too", id.Text()))
		}
		earlier = append(earlier, id.Text())
		e, err := c.library.target(c.Document, step)
		if c.add(err); e != nil {
			c.checkResult(e, step)
		}
	}
}

// Output takes apart a reference to an earlier call's outputs. step is a Step's Name, or empty for any other part.
func (p Part) Output() (step string, path []any) {
	length := map[string]int{"steps": 2, "fixtures": 4}[p.Root()]
	if length == 0 || p.Key(length) != "outputs" {
		return "", nil
	}
	keys := make([]string, length)
	for i := range keys {
		keys[i] = p.Key(i)
	}
	return strings.Join(keys, "."), p.Path[length+1:]
}

// checkOutputReferences takes any step's name if steps is nil, since a fixture serves many sequences.
func (c *checker) checkOutputReferences(n source.Node, steps []string) {
	eachString(n, func(text source.Node) {
		for _, part := range References(text.Value) {
			switch step, _ := part.Output(); {
			case part.Root() != "steps" && part.Root() != "fixtures":
			case step == "":
				c.add(wrong(text, "write ${steps.STEP.outputs.NAME} or ${fixtures.FIXTURE.setup[0].outputs.NAME}, and not %s", part.Written))
			case part.Root() == "steps" && steps != nil && !slices.Contains(steps, part.Key(1)):
				c.add(wrong(text, "no earlier step is named %.128q", part.Key(1)))
			case part.Root() == "fixtures":
				if fixture, _ := c.find("fixtures", text.With(part.Key(1))); !fixture.At(part.Key(2), part.Key(3)).Exists() {
					c.add(wrong(text, "%s names no action of a fixture", part.Written))
				}
			}
		}
	})
}

func (c *checker) checkFixtureNames(list source.Node) {
	for _, name := range list.Items() {
		_, err := c.find("fixtures", name)
		c.add(err)
	}
}

func (c *checker) checkSettings(t *Test) {
	c.checkEnvironmentName(t.setting("environment"))
	c.checkFixtureNames(t.setting("fixtures"))
	if _, err := duration.Parse(t.Timeout()); err != nil {
		c.add(wrong(t.setting("timeout"), "%v", err))
	}
	if _, err := ask.ReadName(t.Role()); err != nil {
		c.add(wrong(t.setting("role"), "the role %v", err))
	}
	if t.Schedule().Object() == nil || len(c.Mistakes) > 0 {
		return
	}
	_, err := c.library.Script(t, "")
	if _, placed := errors.AsType[source.Mistakes](err); err != nil && !placed && !errors.Is(err, errNoCatalog) {
		err = wrong(t.Schedule(), "%s cannot run on a schedule: %v", t.ID, err)
	}
	c.add(err)
}
