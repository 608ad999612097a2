package main

import (
	"fmt"
	"net/http/httptest"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/light-workflow/light-workflow/api/client"
	"github.com/light-workflow/light-workflow/internal/limits"
	"github.com/light-workflow/light-workflow/internal/source"
	"github.com/light-workflow/light-workflow/internal/value"
)

func TestConformanceKit(t *testing.T) {
	t.Parallel()
	var scenarios []*scenario
	features, _ := filepath.Glob(corpusPath(t, "open-workflow/ctk/*.feature"))
	for _, path := range features {
		scenarios = append(scenarios, readFeature(t, path)...)
	}
	if len(scenarios) != 21 {
		t.Fatalf("found %d scenarios, want 21", len(scenarios))
	}
	store, httpbin := httptest.NewServer(petStore()), httptest.NewServer(basicAuth())
	t.Cleanup(store.Close)
	t.Cleanup(httpbin.Close)
	s := newShell(t)
	_, url := s.serve("--service", "petstore.swagger.io="+store.URL, "--service", "httpbin.org="+httpbin.URL)

	for i, scenario := range scenarios {
		// The kit gives different workflows one name and version, so each gets a tenant.
		c := s.operator(fmt.Sprint("scenario-", i), url)
		t.Run(scenario.name, func(t *testing.T) {
			trial := &trial{T: t, client: c}
			for _, step := range scenario.steps {
				trial.take(step)
			}
		})
	}
}

// trial is a scenario under way.
type trial struct {
	*testing.T
	client   *client.Client
	workflow string
	input    any
	instance client.Instance
	ran      []string
}

// kitSteps are given the pattern's groups, and then the step's block.
var kitSteps = map[string]func(t *trial, args []string){
	`a workflow with definition:`:  (*trial).publish,
	`given the workflow input is:`: func(t *trial, args []string) { t.input = t.yaml(args[0]) },
	`the workflow is executed`:     (*trial).execute,

	`the workflow should complete`: func(t *trial, _ []string) { t.endedAs("completed") },
	`the workflow should fault`:    func(t *trial, _ []string) { t.endedAs("faulted") },
	`the workflow should complete with output:`: func(t *trial, args []string) {
		t.endedAs("completed")
		t.equal("the output", t.instance.Output, t.yaml(args[0]))
	},
	`the workflow should fault with error:`: func(t *trial, args []string) {
		t.endedAs("faulted")
		t.equal("the error", value.From(t.instance.Error), t.yaml(args[0]))
	},

	`the workflow output should have properties '(.+)'`: func(t *trial, args []string) {
		for path := range strings.SplitSeq(args[0], "', '") {
			t.property(path)
		}
	},
	`the workflow output should have a '(.+)' property with value:`: func(t *trial, args []string) {
		t.equal(args[0], t.property(args[0]), t.yaml(args[1]))
	},
	`the workflow output should have a '(.+)' property containing (\d+) items`: func(t *trial, args []string) {
		items, _ := t.property(args[0]).([]any)
		t.equal("the length of "+args[0], strconv.Itoa(len(items)), args[1])
	},

	`(\w+) should run first`: func(t *trial, args []string) { t.equal("the place of "+args[0], t.place(args[0]), 0) },
	`(\w+) should run last`:  func(t *trial, args []string) { t.equal("the place of "+args[0], t.place(args[0]), len(t.ran)-1) },
	`(\w+) should run after (\w+)`: func(t *trial, args []string) {
		t.equal("the place of "+args[0], t.place(args[0]), t.place(args[1])+1)
	},
}

func (t *trial) take(s step) {
	for pattern, do := range kitSteps {
		if groups := regexp.MustCompile("^" + pattern + "$").FindStringSubmatch(s.line); groups != nil {
			do(t, append(groups[1:], s.block))
			return
		}
	}
	t.Fatalf("unknown step: %s", s.line)
}

func (t *trial) publish(args []string) {
	published, err := client.CreateDefinition.Call(t.Context(), t.client, client.CreateDefinitionParams{Definition: args[0]})
	if err != nil {
		t.Fatal(err)
	}
	t.workflow = published.Name
}

func (t *trial) execute([]string) {
	instance, history := runToEnd(t.T, t.client, t.workflow, t.input)
	t.instance, t.ran = instance, tasksRun(history)
}

func (t *trial) yaml(text string) any {
	document, err := source.ParseValue("the step", []byte(text), limits.Default())
	if err != nil || document.Value == nil {
		t.Fatalf("%q is not a value: %v", text, err)
	}
	return document.Value
}

func (t *trial) endedAs(status string) {
	if t.instance.Status != status {
		t.Fatalf("the instance is %s, want %s: %v", t.instance.Status, status, t.instance.Error)
	}
}

func (t *trial) equal(what string, got, want any) {
	if !value.Equal(got, want) {
		t.Errorf("%s is %s, want %s", what, value.Encode(got), value.Encode(want))
	}
}

func (t *trial) property(path string) any {
	found := value.At(t.instance.Output, strings.Split(path, ".")...)
	if found == nil {
		t.Fatalf("%s is not in %s", path, value.Encode(t.instance.Output))
	}
	return found
}

func (t *trial) place(task string) int {
	i := slices.Index(t.ran, task)
	if i < 0 {
		t.Fatalf("%s is not among the tasks that ran: %v", task, t.ran)
	}
	return i
}
