package machine

import (
	"github.com/light-workflow/light-workflow/internal/mask"
	"github.com/light-workflow/light-workflow/internal/value"
)

func (x *Execution) sensitive() bool { return x.Ask != nil && x.Ask.Question.Sensitive }

// concealAnswer has the next event hide a sensitive answer wherever it turns up.
func (d *decision) concealAnswer(x *Execution, answer any) {
	if x.sensitive() && answer != nil {
		d.conceal = append(d.conceal, answer, mask.Answered(stamp(d.now)))
	}
}

// Shown is Data without the fields that hold a sensitive answer, or give it away. A mask alone
// cannot do that: it does not know one true from another, and it would single out the chosen option.
func (e Event) Shown() map[string]any {
	data := e.Data()
	if waiting, ok := e.change.(*taskWaiting); ok && waiting.Ask != nil && waiting.Ask.Sensitive {
		return value.Merge(data, map[string]any{"ask": hide(value.Merge(data["ask"], nil), "options", "default")})
	}
	if _, started := e.change.(*workflowStarted); started {
		return hide(data, "answers")
	}
	if isOurs(e.Type()) && data["sensitive"] == true {
		return hide(data, "value", "defaulted", "file", "output", "export")
	}
	return data
}

func hide(fields map[string]any, names ...string) map[string]any {
	for _, name := range names {
		if _, ok := fields[name]; ok {
			fields[name] = mask.Hidden
		}
	}
	return fields
}
