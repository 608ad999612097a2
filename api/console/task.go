package console

import (
	"cmp"
	"slices"
	"strings"

	"github.com/light-workflow/light-workflow/api/client"
	"github.com/light-workflow/light-workflow/api/console/internal/form"
	"github.com/light-workflow/light-workflow/internal/identity"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/value"
)

// question is a task with its form.
type question struct {
	client.Task
	form *form.Field
	// comment is what was entered with an answer that was refused.
	comment string
}

func (v *visit) question(id string) (question, error) {
	task, err := call(v, client.GetTask, client.TaskParams{TaskID: id})
	return question{Task: task, form: form.ForTask(task, nil)}, err
}

// answer sends the posted form. If it is not taken, q holds it with its errors.
func (v *visit) answer() (q question, taken bool, err error) {
	if q, err = v.question(v.r.PathValue("taskId")); err != nil {
		return q, false, err
	}
	q.form, q.comment = form.ForTask(q.Task, v.r.PostForm), v.text("comment")
	return q, v.submit(q.form, func(entered any) error {
		_, err := call(v, client.CompleteTask, client.CompleteTaskParams{TaskID: q.ID, Value: entered, Comment: q.comment})
		return err
	}), nil
}

func showTask(v *visit) error {
	q, err := v.question(v.r.PathValue("taskId"))
	if err != nil {
		return err
	}
	return v.showQuestion(q)
}

func (v *visit) showQuestion(q question) error {
	f := frame{title: form.Words(q.Name), section: "/inbox", stream: taskStream, source: path("tasks", q.ID), plain: true}
	return v.show(f, taskPage(v, q))
}

// answerTask leads on to the next task that the visitor can answer.
func answerTask(v *visit) error {
	q, taken, err := v.answer()
	if err != nil {
		return err
	}
	if !taken {
		return v.showQuestion(q)
	}
	next := "/inbox"
	// The answer stands whether or not the list can be read.
	waiting, _ := call(v, client.ListTasks, toDo)
	if i := slices.IndexFunc(waiting.Items, v.mayAnswer); i >= 0 {
		next = path("tasks", waiting.Items[i].ID)
	}
	return v.goTo(link(next, "answered", "1"))
}

func actOnTask(v *visit) (err error) {
	id := v.r.PathValue("taskId")
	next := path("tasks", id)
	switch action := v.r.PathValue("action"); action {
	case "claim":
		_, err = call(v, client.ClaimTask, client.TaskParams{TaskID: id})
	case "release":
		_, err = call(v, client.ReleaseTask, client.TaskParams{TaskID: id})
	case "comment":
		_, err = call(v, client.CommentTask, client.CommentTaskParams{TaskID: id, Comment: v.text("remark")})
	case "delegate":
		params := client.DelegateTaskParams{TaskID: id, Comment: v.text("reason")}
		if name := strings.TrimSpace(v.text("name")); v.text("kind") == "role" {
			params.Role = name
		} else {
			params.User = name
		}
		_, err = call(v, client.DelegateTask, params)
		next = "/inbox" // The task may no longer be the visitor's to see.
	default:
		return problem.NotFound("a task has no action %.50q", action)
	}
	if v.refusal = problem.As(err); err != nil {
		return showTask(v)
	}
	return v.goTo(next)
}

func (v *visit) mayManage(task client.Task) bool {
	return task.Status == "waiting" && (v.mayAnswer(task) || v.May(identity.Operator))
}

func (v *visit) mayComment(task client.Task) bool {
	return task.Status == "waiting" && (task.Offered || v.maySeeInstance(task))
}

func (v *visit) maySeeInstance(task client.Task) bool {
	return task.StartedBy == v.User || v.May(identity.Operator)
}

// explanation is a task's `explain`.
type explanation struct {
	Purpose  string   `json:"purpose"`
	Before   string   `json:"before"`
	Success  string   `json:"success"`
	Failure  string   `json:"failure"`
	Requires []string `json:"requires"`
}

// explanationOf is empty if the author has hidden it, or if its expressions gave something other than text.
func explanationOf(explain any) (e explanation) {
	if value.At(explain, "visible") == false || value.Into(explain, &e) != nil {
		return explanation{}
	}
	return e
}

// answerOf is a task's answer, with the labels of the options in place of their values.
func answerOf(task client.Task) any {
	label := func(v any) any {
		if i := slices.IndexFunc(task.Options, func(o client.TaskOption) bool { return value.Equal(o.Value, v) }); i >= 0 {
			return form.Label(task.Options[i])
		}
		return v
	}
	if name := value.At(task.Value, "name"); task.Mode == "file" && name != nil {
		return name
	}
	chosen, several := task.Value.([]any)
	if !several || task.Mode != "multi-choice" {
		return label(task.Value)
	}
	labels := make([]any, len(chosen))
	for i, v := range chosen {
		labels[i] = label(v)
	}
	return labels
}

// deed words a step of a task's trail.
func (v *visit) deed(step client.TaskStep) string {
	actor, to := v.name(step.Actor), cmp.Or(step.User, step.Role)
	if step.Actor == v.User {
		actor = "You"
	}
	switch kind := strings.TrimPrefix(step.Type, "task."); kind {
	case "waiting":
		return "Asked"
	case "assigned":
		return "Offered to " + cmp.Or(to, "its roles")
	case "delegated":
		return actor + " passed it to " + to
	case "claimed", "released":
		return actor + " " + kind + " it"
	case "answered", "commented":
		return actor + " " + kind
	case "attached":
		return actor + " attached a file"
	case "expired":
		return "Timed out"
	default:
		return form.Words(kind)
	}
}
