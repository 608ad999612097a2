package machine

import (
	"fmt"
	"strings"

	"github.com/light-workflow/light-workflow/internal/ask"
	"github.com/light-workflow/light-workflow/internal/identity"
	"github.com/light-workflow/light-workflow/internal/problem"
)

const maxCommentBytes = 8 << 10

// Comment adds a remark to an open ask. It is for those to whom the ask is offered, whoever started
// the instance, and operators.
type Comment struct {
	Act
	Text string
}

func (in Comment) decide(d *decision) *problem.Problem {
	x, refusal := d.roomy(in.Act)
	switch {
	case refusal != nil:
		return refusal
	case !x.Ask.Assignment.Offers(in.Who) && in.Who.User != d.state.StartedBy.User && !in.Who.May(identity.Operator):
		return x.mayWork(in.Who)
	case strings.TrimSpace(in.Text) == "":
		return ask.Misfit("comment", "is empty")
	}
	if refusal := checkComment(in.Text); refusal != nil {
		return refusal
	}
	d.emitAs(in.Act, x, &taskCommented{Comment: in.Text})
	return nil
}

func checkComment(text string) *problem.Problem {
	if len(text) > maxCommentBytes {
		return ask.Misfit("comment", fmt.Sprintf("has %d bytes, and the limit is %d", len(text), maxCommentBytes))
	}
	return nil
}

type taskCommented struct {
	Comment string `json:"comment"`
}

func (*taskCommented) eventType() string { return "task.commented" }

func (c *taskCommented) apply(_ *State, e Event, x *Execution) {
	x.note(e, ask.Step{Comment: c.Comment})
}
