package dsl_test

import (
	"errors"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/light-workflow/light-workflow/engine/dsl"
	"github.com/light-workflow/light-workflow/internal/source"
)

var featureWorkflow = regexp.MustCompile(`(?s)workflow with definition:\s*"""yaml\n(.*?)"""`)

func TestCorpusCompilesOrIsRefusedByName(t *testing.T) {
	t.Parallel()
	corpus := os.Getenv("LIGHT_WORKFLOW_CORPUS")
	if corpus == "" {
		t.Skip("set LIGHT_WORKFLOW_CORPUS to the folder of public workflows")
	}
	compiled, refused := 0, 0
	for _, pattern := range []string{"open-workflow/examples/*.yaml", "open-workflow/ctk/*.feature", "light-fabric/*.yaml"} {
		files, _ := filepath.Glob(filepath.Join(corpus, pattern))
		if len(files) == 0 {
			t.Errorf("the corpus has no %s", pattern)
		}
		for _, file := range files {
			for _, workflow := range workflowsIn(t, file) {
				o := options()
				o.File = filepath.Base(file)
				_, _, err := dsl.Compile(workflow, o)
				if err == nil {
					compiled++
					continue
				}
				refused++
				mistakes, _ := errors.AsType[source.Mistakes](err)
				for _, mistake := range mistakes {
					if !strings.Contains(mistake.Message, " is not supported") {
						t.Error(mistake)
					}
				}
			}
		}
	}
	t.Logf("%d compiled, and %d were refused", compiled, refused)
}

func workflowsIn(t *testing.T, file string) (workflows [][]byte) {
	t.Helper()
	text, err := os.ReadFile(file)
	if err != nil {
		t.Fatal(err)
	}
	if filepath.Ext(file) != ".feature" {
		return [][]byte{text}
	}
	for _, match := range featureWorkflow.FindAllSubmatch(text, -1) {
		workflows = append(workflows, match[1])
	}
	if len(workflows) == 0 {
		t.Errorf("%s has no workflow", file)
	}
	return workflows
}
