package engine

import (
	"context"
	"net/http"

	"github.com/light-workflow/light-workflow/engine/machine"
	"github.com/light-workflow/light-workflow/internal/identity"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/record"
)

// ClaimTask reserves a task for who.
func (e *Engine) ClaimTask(ctx context.Context, who identity.Principal, id string) (TaskDetail, error) {
	return e.actOn(ctx, who, id, func(act machine.Act) machine.Input { return machine.Claim{Act: act} })
}

// ReleaseTask undoes ClaimTask.
func (e *Engine) ReleaseTask(ctx context.Context, who identity.Principal, id string) (TaskDetail, error) {
	return e.actOn(ctx, who, id, func(act machine.Act) machine.Input { return machine.Release{Act: act} })
}

// DelegateTask offers a task to a user or to a role instead.
func (e *Engine) DelegateTask(ctx context.Context, who identity.Principal, id, user, role, comment string) (TaskDetail, error) {
	return e.actOn(ctx, who, id, func(act machine.Act) machine.Input {
		return machine.Delegate{Act: act, User: user, Role: role, Comment: comment}
	})
}

// CommentOnTask adds a remark to a task's trail.
func (e *Engine) CommentOnTask(ctx context.Context, who identity.Principal, id, comment string) (TaskDetail, error) {
	return e.actOn(ctx, who, id, func(act machine.Act) machine.Input { return machine.Comment{Act: act, Text: comment} })
}

// AnswerTask completes a task. The same answer from the same user succeeds again, and changes nothing.
func (e *Engine) AnswerTask(ctx context.Context, who identity.Principal, id string, answer any, comment string) (TaskDetail, error) {
	return e.actOn(ctx, who, id, func(act machine.Act) machine.Input {
		return machine.Answer{Act: act, Value: answer, Comment: comment}
	})
}

// actOn has the machine decide, and returns the task as it is afterwards, also to someone who has just given it away.
func (e *Engine) actOn(ctx context.Context, who identity.Principal, id string, inputFor func(machine.Act) machine.Input) (TaskDetail, error) {
	t, err := e.visibleTask(ctx, who, id)
	if err != nil {
		return TaskDetail{}, err
	}
	input := inputFor(e.actOf(who, t))
	_, refusal := e.command(ctx, t.row.Ref, input)
	if refusal != nil && !problem.HasStatus(refusal, http.StatusConflict) {
		return TaskDetail{}, refusal
	}
	if t, err = e.readTask(ctx, who, t.row.TaskRef); err != nil {
		return TaskDetail{}, err
	}
	if refusal != nil && t.Status != record.Waiting {
		refusal = t.refuseLate(ctx, input)
	}
	if refusal != nil {
		return TaskDetail{}, refusal
	}
	return e.detail(ctx, t)
}

func (e *Engine) actOf(who identity.Principal, t *storedTask) machine.Act {
	return machine.Act{Execution: t.row.Execution, Who: who, Override: e.config.SoleUser != "" && who.User == e.config.SoleUser}
}

// refuseLate says how a task has ended, which the machine has forgotten. It is nil for a repeat of the answer.
func (t *storedTask) refuseLate(ctx context.Context, input machine.Input) error {
	switch {
	case t.TimedOut:
		return problem.Conflict("task %s has run out of time", t.Name)
	case t.AnsweredBy == "":
		return problem.Conflict("task %s no longer waits for an answer: it is %s", t.Name, t.Status)
	}
	if answer, ok := input.(machine.Answer); ok {
		for event, err := range t.log.Events(ctx, t.lastSeq()-1, t.lastSeq()) {
			if err != nil || answer.Repeats(event) {
				return damaged(t.row.Ref, err)
			}
		}
	}
	return problem.Conflict("task %s has already been answered by %s", t.Name, t.AnsweredBy)
}
