package assertion

import (
	"fmt"
	"net/http"

	"github.com/light-workflow/light-workflow/internal/limits"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/value"
)

// FailedType is the type of the error that a failed assertion raises.
const FailedType = "https://agentic-workflow.org/errors/assertion-failed"

// A failure shows values of up to maxShown bytes, until it has shown maxShownInAll.
const (
	maxShown      = 1 << 10
	maxShownInAll = 64 << 10
)

type failures struct {
	list  []any
	first string
	shown int
}

func (f *failures) add(path, check, should string, expected, actual any) {
	subject := path
	if path == "$" {
		subject = "the value"
	}
	failure := map[string]any{"path": path, "check": check, "message": subject + " should " + should}
	f.show(failure, "expected", expected)
	f.show(failure, "actual", actual)
	if len(f.list) == 0 {
		f.first = fmt.Sprintf("%s (expected %s, actual %s)", failure["message"], value.Encode(failure["expected"]), value.Encode(failure["actual"]))
	}
	f.list = append(f.list, failure)
}

// show describes a large value instead of cutting it short: masking finds a secret only whole.
func (f *failures) show(failure map[string]any, field string, v any) {
	size := value.NewMeter(limits.Limits{ValueBytes: maxShown, ValueDepth: 32}).Size(v)
	if n, measurable := value.Length(v); measurable && (size > maxShown || f.shown+size > maxShownInAll) {
		failure[field], failure["abridged"] = fmt.Sprintf("(%s of length %d)", value.TypeName(v), n), true
		return
	}
	failure[field] = v
	f.shown += size
}

func (f *failures) problem() *problem.Problem {
	detail := f.first
	if len(f.list) > 1 {
		detail = fmt.Sprintf("%d checks failed; the first: %s", len(f.list), f.first)
	}
	return &problem.Problem{
		Type: FailedType, Status: http.StatusBadRequest, Title: "Assertion Failed", Detail: detail,
		Data: map[string]any{"failures": f.list},
	}
}
