package dsl_test

import (
	"errors"
	"flag"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/light-workflow/light-workflow/engine/dsl"
	"github.com/light-workflow/light-workflow/internal/source"
	"github.com/light-workflow/light-workflow/internal/value"
	"github.com/light-workflow/light-workflow/tasks"
	"github.com/light-workflow/light-workflow/tasks/http"
)

var update = flag.Bool("update", false, "rewrite what the cases in testdata expect")

const header = "document: {dsl: 1.0.3, namespace: test, name: case, version: 1.0.0}\n"

// probe is a task type that uses all of Spec.
var probe = tasks.Spec{
	Name: "probe",
	Schema: []byte(`{"type": "object", "additionalProperties": false, "properties": {
		"document": {"$ref": "workflow.json#/$defs/resource"},
		"server": {"$ref": "workflow.json#/$defs/endpoint"},
		"login": {"$ref": "workflow.json#/$defs/authentication"},
		"patience": {"$ref": "workflow.json#/$defs/duration"},
		"session": {"type": "string"}, "script": {"type": "string"}, "count": {"type": "integer"},
		"otherwise": {"type": "object"}}}`),
	Endpoints:       []string{"server", "document.endpoint"},
	Documents:       []string{"document.endpoint"},
	Authentications: []string{"login"},
	Verbatim:        []string{"script"},
	Targets:         []string{"otherwise.then"},
	Seals:           true,
	Prepare: func(with, workflow map[string]any) (map[string]any, []tasks.Mistake) {
		name, named := with["session"].(string)
		if !named {
			return with, nil
		}
		server := value.At(workflow, "use", "mcpSessions", name, "server", "endpoint")
		if server == nil {
			return nil, []tasks.Mistake{{Path: "session", Message: "no such session"}}
		}
		return value.Merge(with, map[string]any{"server": server}), nil
	},
	Includes: func(_ string, content []byte) []string { return strings.Fields(string(content)) },
}

var documents = map[string]string{
	"order.yaml":            "{type: object, required: [id]}",
	"broken.yaml":           "a: 1\na: 2",
	"file://api/main":       "parts/a#/x https://example.com/remote #/self",
	"file://api/parts/a":    "../main ../../common",
	"file://common":         "",
	"lacking":               "gone",
	"https://example.com/s": "{type: string}",
}

func options() dsl.Options {
	return dsl.Options{
		Types: []tasks.Spec{http.New(nil).Spec(), probe},
		Load: func(reference string) ([]byte, error) {
			if content, ok := documents[reference]; ok {
				return []byte(content), nil
			}
			if strings.HasPrefix(reference, "https:") {
				return nil, dsl.ErrOffline
			}
			return nil, fs.ErrNotExist
		},
	}
}

func cases(t testing.TB) map[string]string {
	t.Helper()
	files, _ := filepath.Glob("testdata/*.yaml")
	if len(files) == 0 {
		t.Fatal("there are no cases")
	}
	texts := map[string]string{}
	for _, file := range files {
		text, err := os.ReadFile(file)
		if err != nil {
			t.Fatal(err)
		}
		texts[file] = string(text)
	}
	return texts
}

// TestCases compiles each workflow in testdata. What it should say follows the workflow, as comments.
func TestCases(t *testing.T) {
	const divider = "\n# Expected:\n"
	for file, text := range cases(t) {
		t.Run(filepath.Base(file), func(t *testing.T) {
			t.Parallel()
			workflow, want, _ := strings.Cut(text, divider)
			plan, warnings, err := dsl.Compile([]byte(workflow), options())
			var got strings.Builder
			mistakes, _ := errors.AsType[source.Mistakes](err)
			for _, mistake := range mistakes {
				fmt.Fprintf(&got, "# %v\n", mistake)
			}
			for _, warning := range warnings {
				fmt.Fprintf(&got, "# warning %v\n", warning)
			}
			if err == nil {
				fmt.Fprintf(&got, "# compiles, in %s flow\n", plan.Flow.Name())
			}
			if *update {
				if err := os.WriteFile(file, []byte(workflow+divider+got.String()), 0o644); err != nil {
					t.Fatal(err)
				}
			} else if got.String() != want {
				t.Errorf("got:\n%s\nwant:\n%s\nrun go test -update to accept this", &got, want)
			}
		})
	}
}

func TestMistakesAreBounded(t *testing.T) {
	t.Parallel()
	var text strings.Builder
	for i := range 5000 {
		fmt.Fprintf(&text, "- t%d: {set: '${ ( }', then: none}\n", i)
	}
	_, _, err := dsl.Compile([]byte(header+"do:\n"+text.String()), options())
	if mistakes, _ := errors.AsType[source.Mistakes](err); len(mistakes) != source.MaxMistakes+1 {
		t.Errorf("got %d mistakes", len(mistakes))
	}
}

func TestNamedEntriesCannotMultiplyTheWork(t *testing.T) {
	t.Parallel()
	text := header + "use: {errors: {big: {type: t, status: 400, detail: " + strings.Repeat("x", 1<<20) + "}}}\ndo:\n"
	loops := func(variable func(int) int) []byte {
		all := text
		for i := range 20 {
			all += fmt.Sprintf("- t%d: {for: {each: v%d, in: .}, do: [fail: {raise: {error: big}}]}\n", i, variable(i))
		}
		return []byte(all)
	}
	if _, _, err := dsl.Compile(loops(func(int) int { return 0 }), options()); err != nil {
		t.Errorf("with the same variables: %v", err)
	}
	if _, _, err := dsl.Compile(loops(func(i int) int { return i }), options()); err == nil || !strings.Contains(err.Error(), "passes the limit") {
		t.Errorf("with different variables: got %v", err)
	}
}

func FuzzCompile(f *testing.F) {
	for _, text := range cases(f) {
		f.Add([]byte(text))
	}
	f.Fuzz(func(t *testing.T, text []byte) { checkOutcome(t, text) })
}

// checkOutcome holds for any text: it gives mistakes that have positions, or a plan with no holes.
func checkOutcome(t *testing.T, text []byte) {
	t.Helper()
	plan, _, err := dsl.Compile(text, options())
	if err != nil {
		mistakes, _ := errors.AsType[source.Mistakes](err)
		if plan != nil || len(mistakes) == 0 || mistakes[0].Line < 1 || mistakes[0].Column < 1 {
			t.Fatalf("%s\ngave %v, %v", text, plan, err)
		}
		return
	}
	for pointer, task := range plan.Tasks {
		whole := task.Body != nil && task.Pointer == pointer && task.Siblings[task.Index] == task
		switch body := task.Body.(type) {
		case *dsl.Set:
			whole = whole && body.Value != nil
		case *dsl.For:
			whole = whole && body.In != nil
		case *dsl.Raise:
			whole = whole && body.Error != nil
		case *dsl.Wait:
			whole = whole && body.Duration != nil
		case *dsl.Call:
			whole = whole && body.Arguments != nil
		case *dsl.Function:
			whole = whole && body.Task != nil
		}
		if !whole {
			t.Fatalf("%s\ngave the task %+v", text, task)
		}
	}
}

// TestAnyShapeAnywhere puts a wrong value in each place of a valid workflow in turn.
func TestAnyShapeAnywhere(t *testing.T) {
	t.Parallel()
	root := everything(t).Definition
	turn, wrong := 0, []any{nil, 1, "", []any{nil}, map[string]any{}}
	var visit func(v any, replace func(any))
	visit = func(v any, replace func(any)) {
		for range 2 {
			turn++
			replace(wrong[turn%len(wrong)])
			checkOutcome(t, value.Encode(root))
		}
		replace(v)
		switch v := v.(type) {
		case []any:
			for i, item := range v {
				visit(item, func(other any) { v[i] = other })
			}
		case map[string]any:
			for _, key := range value.Keys(v) {
				visit(v[key], func(other any) { v[key] = other })
			}
		}
	}
	visit(root, func(any) {})
}
