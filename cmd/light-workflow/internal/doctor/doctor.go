// Package doctor looks for what would keep a node from working well. It changes nothing.
package doctor

import "fmt"

// Result is how a check came out.
type Result string

// The results. Only Failed keeps a node from doing what it promises.
const (
	OK      Result = "ok"
	Warning Result = "warning"
	Failed  Result = "failed"
)

// Finding is one check.
type Finding struct {
	Check  string `json:"check"`
	Result Result `json:"result"`
	Detail string `json:"detail"`
}

// Report is the findings so far.
type Report []Finding

// Add notes a failure, or if err is nil what was found in order.
func (r *Report) Add(check string, err error, format string, args ...any) {
	if err != nil {
		r.note(check, Failed, "%v", err)
	} else {
		r.note(check, OK, format, args...)
	}
}

func (r *Report) note(check string, result Result, format string, args ...any) {
	*r = append(*r, Finding{check, result, fmt.Sprintf(format, args...)})
}

// weigh notes a fact. If it is worrying, that is a warning with advice.
func (r *Report) weigh(check string, worrying bool, fact, advice string) {
	if worrying {
		r.note(check, Warning, "%s: %s", fact, advice)
	} else {
		r.note(check, OK, "%s", fact)
	}
}
