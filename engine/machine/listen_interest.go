package machine

import (
	"slices"

	"github.com/light-workflow/light-workflow/engine/dsl"
	"github.com/light-workflow/light-workflow/engine/expr"
)

// Interest is what an event must have for one filter of an open listen to want it. An event that has
// it all may still fail the filter's other parts.
type Interest struct {
	// Attributes must be exactly this text.
	Attributes map[string]string
	// Correlated maps an expression in Language to the text that it must give on the event.
	Correlated map[string]string
	Language   expr.Language
}

// Interests lists what x listens for.
func (m *Machine) Interests(x *Execution) (interests []Interest) {
	if x == nil || !x.Listens() {
		return nil
	}
	body, _ := m.Plan.Tasks[x.Task].Body.(*dsl.Listen)
	for i, filter := range body.Filters {
		if slices.Contains(x.Listening.Matched, i) {
			continue
		}
		interest := Interest{Attributes: filter.Equal, Correlated: map[string]string{}}
		for _, correlation := range filter.Correlations {
			if expected, known := x.Listening.expected(i, correlation.Name); known {
				interest.Correlated[correlation.Source], interest.Language = expected, correlation.Language
			}
		}
		interests = append(interests, interest)
	}
	return interests
}
