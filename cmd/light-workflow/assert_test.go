package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/light-workflow/light-workflow/internal/value"
)

func TestTheCorpusAssertRunsUnchanged(t *testing.T) {
	t.Parallel()
	corpus := os.Getenv("LIGHT_WORKFLOW_CORPUS")
	if corpus == "" {
		t.Skip("LIGHT_WORKFLOW_CORPUS is unset")
	}
	run := exec.CommandContext(t.Context(), program(t), "run", filepath.Join(corpus, "light-fabric", "simple-set-assert.yaml"),
		"--input", "-", "--data-dir", t.TempDir())
	run.Stdin = strings.NewReader(`{"applicantId": "A-1"}`)
	var progress strings.Builder
	run.Stderr = &progress
	text, err := run.Output()
	output, _ := value.Decode(text)
	if err != nil || value.At(output, "verified") != true || value.At(output, "applicantId") != "A-1" {
		t.Errorf("got %s, %v\n%s", text, err, &progress)
	}
}
