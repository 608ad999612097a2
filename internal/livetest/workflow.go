// Package livetest compiles the tests of LightAPI documents to workflows, and words their failures.
// Only the engine runs them.
package livetest

import (
	"bytes"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/light-workflow/light-workflow/internal/identity"
	"github.com/light-workflow/light-workflow/internal/lightapi"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/source"
	"github.com/light-workflow/light-workflow/internal/value"
)

// scheduledMark ends the version of a workflow that has a schedule.
const scheduledMark = ".scheduled"

// Workflow is a test in one environment, ready to publish.
type Workflow struct {
	// Name is namespace.name.
	Name string
	// body is the definition but for its name and version.
	body map[string]any
}

// WorkflowName is the same for every version of a test, so its instances are the test's history.
func WorkflowName(t *lightapi.Test, environment string) string {
	sum := sha256.Sum256([]byte(t.ID + "\x00" + environment))
	own := strings.TrimPrefix(t.ID, t.Document.Name)
	return fmt.Sprintf("%s.live-%s-%s-%x", lightapi.Slug(t.Document.Namespace, 63), lightapi.Slug(own, 32), lightapi.Slug(environment, 12), sum[:6])
}

// Compile writes a test's workflow. The empty environment is the test's default. The error is a problem.
func Compile(library *lightapi.Library, t *lightapi.Test, environment string) (Workflow, error) {
	script, err := library.Script(t, environment)
	if err != nil {
		return Workflow{}, problem.Invalid("%s cannot run: %v", t.ID, err)
	}
	body, err := definition(t, script)
	if err != nil {
		return Workflow{}, problem.Invalid("%s cannot run: %v", t.ID, err)
	}
	if schedule := t.Schedule().Object(); schedule != nil && script.Environment == t.Environment() {
		body["schedule"] = schedule
	}
	return Workflow{WorkflowName(t, script.Environment), body}, nil
}

// Scheduled compiles the tests that have a schedule.
func Scheduled(library *lightapi.Library) (workflows []Workflow, _ error) {
	for _, t := range library.Tests() {
		if t.Schedule().Object() != nil {
			w, err := Compile(library, t, "")
			if err != nil {
				return nil, err
			}
			workflows = append(workflows, w)
		}
	}
	return workflows, nil
}

// IsScheduled reports whether a published definition is a live test with a schedule.
func IsScheduled(name, version string) bool {
	return strings.Contains(name, ".live-") && strings.HasSuffix(version, scheduledMark)
}

// Unscheduled is the version that ends a schedule, since a published one cannot be taken back.
func Unscheduled(name string) Workflow {
	return Workflow{name, object{"do": []any{task("gone", object{"raise": object{"error": object{
		"type": problem.Configuration.Type(), "status": 410, "detail": "this live test no longer runs on a schedule: use `live-test run`",
	}}})}}}
}

// After gives the version and the text to publish, given the latest version there is or "". The
// version holds a digest of the content. Its major number rises with each change, so that the newest
// content is the latest version, which is the one that is scheduled.
func (w Workflow) After(latest string) (version string, text []byte) {
	sum := sha256.Sum256(value.Encode(w.body))
	build := fmt.Sprintf("+%x", sum[:8])
	if w.body["schedule"] != nil {
		build += scheduledMark
	}
	if version = latest; !strings.HasSuffix(latest, build) {
		before, _, _ := strings.Cut(latest, ".")
		major, _ := strconv.Atoi(before)
		version = fmt.Sprintf("%d.0.0%s", major+1, build)
	}
	namespace, name, _ := strings.Cut(w.Name, ".")
	document := value.Merge(w.body["document"], object{
		"dsl": "1.0.3", "namespace": namespace, "name": name, "version": version,
		"metadata": object{"lightWorkflow": object{"startRoles": []any{identity.Author, identity.Operator}}},
	})
	var indented bytes.Buffer
	_ = json.Indent(&indented, value.Encode(value.Merge(w.body, object{"document": document})), "", "  ") // it is JSON
	return version, indented.Bytes()
}

// CheckSchedules has the workflow compiler look at each schedule of a document, and reports what it
// finds at the schedule's place there. The error is source.Mistakes.
func CheckSchedules(library *lightapi.Library, document string, compile func(workflow []byte) error) error {
	var mistakes source.Mistakes
	for _, t := range library.Tests() {
		schedule := t.Schedule()
		if t.Document.Name != document || schedule.Object() == nil {
			continue
		}
		if on := schedule.At("on"); on.Exists() {
			mistakes = append(mistakes, on.KeyMistake("a live test is scheduled by time: use every, cron or after"))
			continue
		}
		trial := Unscheduled("trial.trial")
		trial.body["schedule"] = schedule.Value
		if script, err := library.Script(t, ""); err == nil {
			trial.body["input"] = input(script)
		}
		_, text := trial.After("")
		found, _ := errors.AsType[source.Mistakes](compile(text))
		for _, mistake := range found {
			mistakes = append(mistakes, schedule.Mistake("%s", mistake.Message))
		}
	}
	return mistakes.Err()
}
