package main

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/light-workflow/light-workflow/cmd/light-workflow/internal/files"
	"github.com/light-workflow/light-workflow/cmd/light-workflow/internal/service"
)

func TestTheStandardsExamplesValidate(t *testing.T) {
	t.Parallel()
	paths, _ := filepath.Glob(corpusPath(t, "open-workflow/examples/*.yaml"))
	if len(paths) == 0 {
		t.Fatal("the corpus has no examples")
	}
	options := (&app{settings: service.NewSettings()}).fileOptions()
	for _, path := range paths {
		var refusal string
		switch name := filepath.Base(path); {
		case strings.Contains(name, "asyncapi"):
			refusal = `the call "asyncapi" is not supported`
		case name == "call-custom-function-cataloged.yaml":
			refusal = "the catalog function"
		}
		if _, err := files.ReadPlan(path, options); (err == nil) != (refusal == "") || err != nil && !strings.Contains(err.Error(), refusal) {
			t.Errorf("%s: want the refusal %q, got %v", filepath.Base(path), refusal, err)
		}
	}
}
