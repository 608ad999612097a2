package dsl

import (
	"fmt"
	"sync"

	"github.com/light-workflow/light-workflow/internal/schema"
	"github.com/light-workflow/light-workflow/internal/value"
	"github.com/light-workflow/light-workflow/schemas"
	"github.com/light-workflow/light-workflow/tasks"
)

// workflowFormat is the schema of a definition. It is embedded, so it can only fail in development.
var workflowFormat = sync.OnceValue(func() *schema.Schema {
	format, err := compileFormat([]byte(schemas.Workflow), nil)
	if err != nil {
		panic(fmt.Sprintf("schemas/workflow.json: %v", err))
	}
	return format
})

// argumentFormats holds the task types' compiled schemas by their text.
var argumentFormats sync.Map

// argumentFormat is the schema of a task type's `with`.
func argumentFormat(spec *tasks.Spec) (*schema.Schema, error) {
	if known, ok := argumentFormats.Load(string(spec.Schema)); ok {
		return known.(*schema.Schema), nil
	}
	format, err := compileFormat(spec.Schema, map[string]any{"workflow.json": workflowFormat().Document()})
	if err == nil {
		argumentFormats.Store(string(spec.Schema), format)
	}
	return format, err
}

func compileFormat(text []byte, others map[string]any) (*schema.Schema, error) {
	document, err := value.Decode(text)
	if err != nil {
		return nil, err
	}
	return schema.CompileWith(document, others)
}
