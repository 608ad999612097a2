package calltest_test

import (
	"errors"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/light-workflow/light-workflow/engine/dsl"
	"github.com/light-workflow/light-workflow/internal/source"
	"github.com/light-workflow/light-workflow/tasks"
	"github.com/light-workflow/light-workflow/tasks/grpc"
	"github.com/light-workflow/light-workflow/tasks/http"
	"github.com/light-workflow/light-workflow/tasks/jsonrpc"
	"github.com/light-workflow/light-workflow/tasks/mcp"
	"github.com/light-workflow/light-workflow/tasks/openapi"
	"github.com/light-workflow/light-workflow/tasks/openrpc"
)

var (
	ourCall  = regexp.MustCompile(`call: (http|jsonrpc|openrpc|openapi|grpc|mcp)\b`)
	docBlock = regexp.MustCompile("(?s)```yaml\n(.*?)```")
)

func compile(file string, text []byte) source.Mistakes {
	options := dsl.Options{File: file, Load: func(string) ([]byte, error) { return []byte("{}"), nil }}
	for _, taskType := range []tasks.Type{http.New(nil), jsonrpc.New(nil), openrpc.New(nil), openapi.New(nil), grpc.New(nil), mcp.New(nil)} {
		options.Types = append(options.Types, taskType.Spec())
	}
	_, _, err := dsl.Compile(text, options)
	mistakes, _ := errors.AsType[source.Mistakes](err)
	return mistakes
}

func TestCorpusValidates(t *testing.T) {
	t.Parallel()
	corpus := os.Getenv("LIGHT_WORKFLOW_CORPUS")
	if corpus == "" {
		t.Skip("set LIGHT_WORKFLOW_CORPUS to the folder of public workflows")
	}
	for _, pattern := range []string{"open-workflow/examples/*.yaml", "light-fabric/*.yaml"} {
		files, _ := filepath.Glob(filepath.Join(corpus, pattern))
		checked := 0
		for _, file := range files {
			text, _ := os.ReadFile(file)
			if !ourCall.Match(text) {
				continue
			}
			checked++
			for _, mistake := range compile(file, text) {
				if !strings.Contains(mistake.Message, " is not supported") || ourCall.MatchString(mistake.Message) { // other task types
					t.Error(mistake)
				}
			}
		}
		if checked == 0 {
			t.Errorf("no call is in %s", pattern)
		}
	}
}

func TestManualValidates(t *testing.T) {
	t.Parallel()
	for _, page := range []string{"http.md", "calls.md"} {
		text, err := os.ReadFile(filepath.Join("../../../docs", page))
		if err != nil {
			t.Fatal(err)
		}
		for _, block := range docBlock.FindAllStringSubmatch(string(text), -1) {
			workflow := block[1]
			if strings.HasPrefix(workflow, "- ") {
				workflow = "do:\n" + workflow
			}
			for _, mistake := range compile(page, []byte("document: {dsl: 1.0.3, namespace: a, name: b, version: 1.0.0}\n"+workflow)) {
				t.Errorf("%s in\n%s", mistake.Message, block[1])
			}
		}
	}
}
