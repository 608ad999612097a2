package agent

import (
	_ "embed" // for the schema
	"fmt"

	"github.com/light-workflow/light-workflow/internal/nearest"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/schema"
	"github.com/light-workflow/light-workflow/internal/value"
	"github.com/light-workflow/light-workflow/tasks"
	"github.com/light-workflow/light-workflow/tasks/internal/httpcall"
)

//go:embed schema.json
var format []byte

const (
	nativeMode, serviceMode = "native", "service"
	maxRetries              = 5
)

type arguments struct {
	Agent           string         `json:"agent"`
	Skill           string         `json:"skill"`
	Input           any            `json:"input"`
	Prompt          string         `json:"prompt"`
	Instructions    string         `json:"instructions"`
	OutputSchema    map[string]any `json:"outputSchema"`
	OnInvalidOutput struct {
		Retry int    `json:"retry"`
		Then  string `json:"then"`
	} `json:"onInvalidOutput"`
	TokenBudget    *int           `json:"tokenBudget"`
	Tools          []string       `json:"tools"`
	MaxTurns       *int           `json:"maxTurns"`
	Route          string         `json:"route"`
	Mode           string         `json:"mode"`
	Authentication map[string]any `json:"authentication"`
}

func (taskType) Spec() tasks.Spec {
	return tasks.Spec{
		Name: "agent", Schema: format, Prepare: prepare, NeedsRunner: func(with map[string]any) bool { return with["tools"] != nil },
		Verbatim: []string{"outputSchema"}, Targets: []string{"onInvalidOutput.then"}, Authentications: []string{"authentication"},
	}
}

func prepare(with, workflow map[string]any) (map[string]any, []tasks.Mistake) {
	refuse := func(path, format string, args ...any) (map[string]any, []tasks.Mistake) {
		return nil, []tasks.Mistake{{Path: path, Message: fmt.Sprintf(format, args...)}}
	}
	for _, field := range []string{"onInvalidOutput", "outputSchema"} {
		if _, isText := with[field].(string); isText {
			return refuse(field, "%s must be written out, and cannot be an expression", field)
		}
	}
	name, refers := with["outputSchemaRef"].(string)
	declared, _ := workflow["outputSchemas"].(map[string]any)
	switch {
	case refers && with["outputSchema"] != nil:
		return refuse("outputSchemaRef", "give outputSchema or outputSchemaRef, and not both")
	case refers && declared[name] == nil:
		return refuse("outputSchemaRef", "outputSchemas has no %q%s", name, nearest.Hint(name, value.Keys(declared)))
	case refers:
		return value.Merge(with, map[string]any{"outputSchema": declared[name]}), nil
	case with["outputSchema"] != nil:
		if _, err := schema.Compile(with["outputSchema"]); err != nil {
			return refuse("outputSchema", "outputSchema: %v", err)
		}
	}
	return nil, nil
}

// readArguments checks what expressions may have given, and masks all that can reach a prompt.
func readArguments(call *tasks.Call) (with arguments, _ error) {
	with.Mode, with.OnInvalidOutput.Retry = nativeMode, 1
	if _, given := call.Arguments["input"]; !given {
		with.Input = call.Input
	}
	switch err := httpcall.Arguments(call, &with); {
	case err != nil:
		return with, err
	case with.Mode != nativeMode && with.Mode != serviceMode:
		return with, problem.Validation.New("with.mode must be native or service, but is %.40q", with.Mode)
	case with.OnInvalidOutput.Retry < 0 || with.OnInvalidOutput.Retry > maxRetries:
		return with, problem.Validation.New("with.onInvalidOutput.retry must be from 0 to %d, but is %d", maxRetries, with.OnInvalidOutput.Retry)
	case with.TokenBudget != nil && *with.TokenBudget < 1:
		return with, problem.Validation.New("with.tokenBudget must be at least 1, but is %d", *with.TokenBudget)
	case with.MaxTurns != nil && *with.MaxTurns < 1:
		return with, problem.Validation.New("with.maxTurns must be at least 1, but is %d", *with.MaxTurns)
	case len(with.Tools) > 0 && with.Mode == serviceMode:
		return with, problem.Validation.New("with.tools cannot be lent to an outside agent")
	}
	with.Input, with.Prompt, with.Instructions = call.Mask(with.Input), value.Text(call.Mask(with.Prompt)), value.Text(call.Mask(with.Instructions))
	return with, nil
}
