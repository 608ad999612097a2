package livetest

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/light-workflow/light-workflow/internal/mask"
	"github.com/light-workflow/light-workflow/internal/outbound"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/value"
)

// A report fits in a comment, and shows some of each request and response.
const (
	maxReport = 7 << 10
	maxShown  = 2 << 10
	maxLine   = 500
)

// Report is what a person is told of a run that failed.
type Report struct {
	// Summary is one line. Text has each failure's checks, request and response.
	Summary, Text string
}

// failure is what the workflow notes of an error.
type failure struct {
	Error    problem.Problem `json:"error"`
	Exchange struct {
		Request  any    `json:"request"`
		Response any    `json:"response"`
		Failure  string `json:"failure"`
	} `json:"exchange"`
}

// NewReport words failures whose secrets are masked already. It also hides the value of any field that
// is named as sensitive or like a credential, wherever that value turns up.
func NewReport(noted []any, sensitiveFields []string) (Report, error) {
	hider := hider{sensitive: sensitiveFields}
	for _, one := range noted {
		hider.collect(value.At(one, "exchange"))
	}
	hider.masks = mask.New(hider.found)
	var failures []failure
	if err := value.Into(noted, &failures); err != nil || len(failures) == 0 {
		return Report{}, problem.Validation.New("with.failures must list at least one {error, exchange}")
	}
	var report Report
	var text strings.Builder
	for _, f := range failures {
		reason := hider.masks.Text(cmp.Or(f.Exchange.Failure, f.Error.Error()))
		headline := cut(stepOf(f.Error.Instance)+": "+strings.Join(strings.Fields(reason), " "), maxLine)
		report.Summary = cmp.Or(report.Summary, headline)
		fmt.Fprintln(&text, headline)
		checks, _ := value.At(f.Error.Data, "failures").([]any)
		for _, check := range checks[:min(len(checks), 10)] {
			fmt.Fprintf(&text, "  - %s: expected %s, actual %s\n", cut(hider.masks.Text(value.Text(value.At(check, "message"))), maxLine),
				hider.show(value.At(check, "expected"), maxLine), hider.show(value.At(check, "actual"), maxLine))
		}
		if len(checks) > 10 {
			fmt.Fprintf(&text, "  - and %d more checks\n", len(checks)-10)
		}
		if f.Exchange.Request != nil {
			fmt.Fprintf(&text, "  Request: %s\n  Response: %s\n", hider.show(f.Exchange.Request, maxShown), hider.show(f.Exchange.Response, maxShown))
		}
	}
	report.Text = cut(strings.TrimSpace(text.String()), maxReport)
	return report, nil
}

var stepInPointer = regexp.MustCompile(`/\d+/((?:steps|fixtures)\.[^/]+)`)

// stepOf names the step that a task's pointer is in.
func stepOf(pointer string) string {
	if match := stepInPointer.FindStringSubmatch(pointer); match != nil {
		return strings.TrimPrefix(match[1], "steps.")
	}
	return "the test"
}

type hider struct {
	sensitive []string
	found     []any
	masks     *mask.Mask
}

func (h *hider) collect(v any) {
	switch v := v.(type) {
	case []any:
		for _, item := range v {
			h.collect(item)
		}
	case map[string]any:
		for name, member := range v {
			if outbound.IsCredentialHeader(name) || slices.ContainsFunc(h.sensitive, func(field string) bool { return strings.EqualFold(field, name) }) {
				h.found = append(h.found, member)
			} else {
				h.collect(member)
			}
		}
	}
}

// show masks before it cuts, since a mask finds a value only whole.
func (h *hider) show(v any, length int) string { return cut(quote(h.masks.Value(v)), length) }

func cut(text string, length int) string {
	if len(text) <= length {
		return text
	}
	return strings.ToValidUTF8(text[:length], "") + "…"
}
