package engine

import (
	"strings"

	"github.com/light-workflow/light-workflow/engine/dsl"
	"github.com/light-workflow/light-workflow/engine/machine"
	"github.com/light-workflow/light-workflow/internal/ask"
	"github.com/light-workflow/light-workflow/internal/mask"
	"github.com/light-workflow/light-workflow/internal/record"
)

// searchBytes is how much of a prompt a search looks at.
const searchBytes = 1024

// addTasks adds to an append the rows of the asks that its events have changed, and their notices.
func (in *instance) addTasks(a *record.Append, events []machine.Event) {
	for _, e := range events {
		if e.Asked == nil {
			continue
		}
		if notice, ok := in.noticeOf(e); ok {
			a.Notices = append(a.Notices, notice)
		}
		if e.Seq == e.Asked.Ask.Last().Seq {
			a.Tasks = append(a.Tasks, in.taskRow(e.Asked))
		}
	}
}

func (in *instance) taskRow(x *machine.Execution) record.Task {
	t, a := in.taskOf(x), x.Ask
	row := record.Task{
		TaskRef: in.taskRef(x), Status: a.Status, Priority: a.Assignment.Priority,
		AskedAt: t.AskedAt, DueAt: a.Assignment.Due, EndedAt: t.EndedAt,
		Tags: tagsOf(t, a.Assignment), Excluded: tags(userTag, a.Assignment.Exclude...), Search: t.Workflow + "\n" + t.Name,
		Summary: in.journal.EncodeView(t), Detail: in.journal.EncodeView(maskTrail(a.Trail, mask.New(in.state.Concealed))),
	}
	if in.row.Key == nil {
		row.Search = strings.Join([]string{row.Search, t.Assignment.CategoryCode, t.Prompt[:min(len(t.Prompt), searchBytes)]}, "\n")
	}
	return row
}

func (in *instance) taskRef(x *machine.Execution) record.TaskRef {
	return record.TaskRef{Ref: in.row.Ref, Execution: x.ID}
}

// taskOf masks a question with what was concealed when it was asked. To mask it with its own answer
// would show which of its words that was.
func (in *instance) taskOf(x *machine.Execution) Task {
	a, masks := x.Ask, mask.New(in.state.Concealed[:x.Ask.Concealed])
	t := Task{
		ID: in.taskRef(x).TaskID(), InstanceID: in.state.ID, Workflow: in.state.Name, Version: in.state.Version,
		StartedBy: in.state.StartedBy.User, Pointer: x.Task, Name: x.Name(), Status: a.Status,
		Question: a.Question, Explain: masks.Value(x.Explain), Assignment: maskAssignment(a.Assignment, masks),
		AskedAt: a.Trail[0].Time, TimeoutAt: a.TimeoutAt, ClaimedBy: a.ClaimedBy, ClaimedAt: a.ClaimedAt,
		Escalated: a.Escalated, TimedOut: a.TimedOut,
	}
	if t.Prompt, t.Default = masks.Text(t.Prompt), masks.Value(t.Default); t.Sensitive && t.Default != nil {
		t.Default = mask.Hidden
	}
	// Options that are written in the definition hold no secret, and masked they could not be chosen.
	if body, _ := in.machine.Plan.Tasks[x.Task].Body.(*dsl.Ask); body.Options != nil {
		if _, written := body.Options.Constant(); !written {
			t.Options = maskEach(t.Options, func(o ask.Option) ask.Option {
				return ask.Option{Label: masks.Text(o.Label), Value: masks.Value(o.Value), Description: masks.Text(o.Description)}
			})
		}
	}
	if a.Status != record.Waiting {
		t.EndedAt = a.Last().Time
	}
	if a.Status == record.Completed && !a.TimedOut {
		t.AnsweredBy = a.Last().Actor
	}
	return t
}

func maskAssignment(a ask.Assignment, masks *mask.Mask) ask.Assignment {
	a.User, a.Role, a.CategoryCode, a.ReasonCode = masks.Text(a.User), masks.Text(a.Role), masks.Text(a.CategoryCode), masks.Text(a.ReasonCode)
	a.CandidateRoles, a.Exclude = maskEach(a.CandidateRoles, masks.Text), maskEach(a.Exclude, masks.Text)
	return a
}

func maskTrail(trail []ask.Step, masks *mask.Mask) []ask.Step {
	return maskEach(trail, func(step ask.Step) ask.Step {
		step.Comment, step.User, step.Role = masks.Text(step.Comment), masks.Text(step.User), masks.Text(step.Role)
		return step
	})
}

func maskEach[T any](items []T, hide func(T) T) (masked []T) {
	for _, item := range items {
		masked = append(masked, hide(item))
	}
	return masked
}

func (in *instance) waitForAnswer(x *machine.Execution) Wait {
	from := x.Ask.Assignment.Audience()
	if x.Ask.ClaimedBy != "" {
		from = x.Ask.ClaimedBy + ", who has claimed it"
	}
	until := x.Ask.TimeoutAt
	if !x.Deadline.IsZero() && x.Deadline.Before(until) {
		until = x.Deadline
	}
	return Wait{Kind: "ask", ID: in.taskRef(x).TaskID(), Until: until, Detail: "an answer to " + x.Name() + " from " + from}
}
