package rehearsal

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/light-workflow/light-workflow/engine/dsl"
	"github.com/light-workflow/light-workflow/internal/mask"
	"github.com/light-workflow/light-workflow/internal/value"
)

// Difference is the first place where a replay parts from the recorded run.
type Difference struct {
	// Seq is the recorded event there, or the last before it.
	Seq    int64  `json:"seq"`
	Task   string `json:"task,omitempty"`
	Detail string `json:"detail"`
	// Diff, if the same step had other data, goes from the recorded to the replayed.
	Diff string `json:"diff,omitempty"`
}

// step is an event, cut down to what the author of a workflow would call its behaviour.
type step struct {
	seq             int64
	task, eventType string
	facts           map[string]any
}

// compared lists those events, and their fields that count. An error counts by its type and status.
var compared = map[string][]string{
	"task.started": {"call", "arguments"}, "task.extended": {"call", "arguments"}, "task.completed": {"output", "export", "case"},
	"task.faulted": nil, "task.retried": nil, "task.skipped": nil, "task.cancelled": nil, "task.emitted": {"event"},
	"task.waiting": {"ask"}, "task.assigned": {"user", "role", "candidateRoles", "exclude"},
	"workflow.completed": {"output"}, "workflow.faulted": nil, "workflow.cancelled": nil,
}

func appendStep(steps []step, seq int64, task, eventType string, data map[string]any) []step {
	fields, counts := compared[eventType]
	// A replay has a sub-workflow's outcome at hand, and so never waits for it.
	if !counts || eventType == "task.waiting" && data["child"] != nil {
		return steps
	}
	facts := map[string]any{}
	for _, field := range fields {
		if v, ok := data[field]; ok {
			facts[field] = v
		}
	}
	if cause := data["error"]; cause != nil {
		facts["error"] = map[string]any{"type": value.At(cause, "type"), "status": value.At(cause, "status")}
	}
	return append(steps, step{seq, task, eventType, facts})
}

func (s step) key() string { return s.eventType + " " + dsl.Path(s.task) }

// Replay feeds a recorded run's results to a plan. It returns nil if the plan does the same.
func (s Stage) Replay(ctx context.Context, plan *dsl.Plan, history Recording) (*Difference, error) {
	script := history.Script()
	script.Secrets = standInSecrets(plan)
	run, stopped := s.Perform(ctx, plan, script)
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	var recorded, replayed []step
	for _, e := range history {
		recorded = appendStep(recorded, e.Seq, e.Task, e.Type, e.Data)
	}
	// The replay of an instance that is still going may get further than its history.
	last := history[len(history)-1]
	ended := slices.Contains([]string{"workflow.completed", "workflow.faulted", "workflow.cancelled"}, last.Type)
	for _, e := range run.Log {
		if ended || !e.Time.After(last.Time) {
			replayed = appendStep(replayed, e.Seq, e.Task, e.Type(), e.Data())
		}
	}
	found := firstDifference(recorded, replayed)
	// A run that was refused lacks all that follows, and the refusal says why.
	if _, unscripted := errors.AsType[*UnscriptedError](stopped); stopped != nil && !unscripted && (found == nil || found.Diff == "") {
		found = &Difference{Seq: run.State.Seq, Detail: stopped.Error()}
	}
	return found, nil
}

// firstDifference pairs the steps of each task in order, so it does not mind how branches interleave.
func firstDifference(recorded, replayed []step) (first *Difference) {
	unpaired := map[string][]step{}
	for _, s := range recorded {
		unpaired[s.key()] = append(unpaired[s.key()], s)
	}
	note := func(d *Difference) {
		if first == nil || d.Seq < first.Seq {
			first = d
		}
	}
	reached := int64(1)
	for _, got := range replayed {
		candidates := unpaired[got.key()]
		if len(candidates) == 0 {
			note(&Difference{Seq: reached, Task: got.task, Detail: "the replay has a " + got.describe() + ", and the instance had not"})
			continue
		}
		want := candidates[0]
		unpaired[got.key()], reached = candidates[1:], max(reached, want.seq)
		if facts := likeRecorded(want.facts, got.facts); !value.Equal(want.facts, facts) {
			note(&Difference{
				Seq: want.seq, Task: got.task, Detail: "the " + got.describe() + " differs",
				Diff: difference("recorded", want.facts, "replayed", facts),
			})
		}
	}
	for _, left := range unpaired {
		if len(left) > 0 {
			note(&Difference{Seq: left[0].seq, Task: left[0].task, Detail: "the instance had a " + left[0].describe() + ", and the replay has not"})
		}
	}
	return first
}

func (s step) describe() string {
	if s.task == "" {
		return s.eventType
	}
	return fmt.Sprintf("%s of %s", s.eventType, s.task)
}

// likeRecorded is got, but with the recorded text wherever that was masked and cannot be compared.
func likeRecorded(recorded, got any) any {
	switch recorded := recorded.(type) {
	case string:
		if strings.Contains(recorded, mask.Hidden) {
			return recorded
		}
	case map[string]any:
		if fields, ok := got.(map[string]any); ok {
			like := make(map[string]any, len(fields))
			for key, item := range fields {
				like[key] = likeRecorded(recorded[key], item)
			}
			return like
		}
	case []any:
		if items, ok := got.([]any); ok {
			like := slices.Clone(items)
			for i := range min(len(recorded), len(items)) {
				like[i] = likeRecorded(recorded[i], items[i])
			}
			return like
		}
	}
	return got
}
