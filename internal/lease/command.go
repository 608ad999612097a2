package lease

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/light-workflow/light-workflow/internal/value"
)

// process is the part of a task's arguments that says what to start.
type process struct {
	fields  map[string]any
	command string
}

func processOf(t Task) (process, bool) {
	p := process{fields: t.Arguments}
	switch t.Type {
	case Shell, Container:
	case Script:
		p.command, _ = p.fields["code"].(string)
		return p, true
	case "mcp":
		if p.fields, _ = value.At(t.Arguments, "transport", "stdio").(map[string]any); p.fields == nil {
			return p, false
		}
	default:
		return p, false
	}
	p.command, _ = p.fields["command"].(string)
	return p, true
}

// approve returns the template that allows a process, or "" if the profile allows any command.
func (p *Policy) approve(run process, asked string, profile Profile, isolation Isolation) (string, error) {
	if isolation == None {
		return "", errors.New("its sandbox is none, and a process is only ever started in a sandbox")
	}
	if image, isContainer := run.fields["image"]; isContainer {
		if err := allListed("image", []string{value.Text(image)}, profile.Images); err != nil {
			return "", err
		}
	}
	candidates, open := profile.Commands, slices.Contains(profile.Commands, "*")
	if asked != "" {
		if _, known := p.Templates[asked]; !known || !matches(profile.Commands, asked) {
			return "", fmt.Errorf("it does not list the command template %s", asked)
		}
		candidates = []string{asked}
	} else if open {
		return "", nil
	}
	refusal := fmt.Errorf("the command is not that of the templates %q", candidates)
	for _, name := range candidates {
		if t := p.Templates[name]; run.fields["source"] == nil && strings.TrimSpace(t.Command) == strings.TrimSpace(run.command) {
			err := t.check(run)
			if err == nil {
				return name, nil
			}
			refusal = fmt.Errorf("the command template %s %w", name, err)
		}
	}
	return "", refusal
}

// check covers the environment too, since a variable such as PATH changes what a command means.
func (t Template) check(run process) error {
	arguments, _ := run.fields["arguments"].([]any)
	if len(arguments) != len(t.Arguments) {
		return fmt.Errorf("takes %d arguments, and the task has %d", len(t.Arguments), len(arguments))
	}
	for i, pattern := range t.Arguments {
		if fits, _ := regexp.MatchString(`^(?:`+pattern+`)$`, value.Text(arguments[i])); !fits {
			return fmt.Errorf("wants argument %d to match %s", i+1, pattern)
		}
	}
	environment, _ := run.fields["environment"].(map[string]any)
	for _, name := range value.Keys(environment) {
		if !matches(t.Environment, name) {
			return fmt.Errorf("does not list the environment variable %.64s", name)
		}
	}
	return nil
}
