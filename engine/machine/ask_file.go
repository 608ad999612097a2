package machine

import (
	"github.com/light-workflow/light-workflow/internal/ask"
	"github.com/light-workflow/light-workflow/internal/problem"
)

const maxFiles = 20

// Attach records a file that has been uploaded to an ask, so that an answer can name it.
type Attach struct {
	Act
	File ask.File
}

func (in Attach) decide(d *decision) *problem.Problem {
	x, refusal := d.roomy(in.Act)
	if refusal == nil && !in.Override {
		refusal = x.mayWork(in.Who)
	}
	switch {
	case refusal != nil:
		return refusal
	case x.Ask.Question.Mode != ask.Upload:
		return problem.Conflict("task %s takes no file: its mode is %s", x.Name(), x.Ask.Question.Mode)
	case len(x.Ask.files()) >= maxFiles:
		return problem.Limit("task %s has reached the limit of %d files; answer with one of them", x.Name(), maxFiles)
	}
	d.emitAs(in.Act, x, &taskAttached{File: in.File, Sensitive: x.Ask.Question.Sensitive})
	return nil
}

// files are the uploads, by id.
func (a *Ask) files() map[string]*ask.File {
	files := map[string]*ask.File{}
	for _, step := range a.Trail {
		if step.File != nil {
			files[step.File.ID] = step.File
		}
	}
	return files
}

type taskAttached struct {
	File      ask.File `json:"file"`
	Sensitive bool     `json:"sensitive,omitempty"`
}

func (*taskAttached) eventType() string { return "task.attached" }

func (c *taskAttached) apply(_ *State, e Event, x *Execution) { x.note(e, ask.Step{File: &c.File}) }
