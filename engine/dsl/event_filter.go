package dsl

import (
	"regexp"
	"strings"

	"github.com/light-workflow/light-workflow/engine/expr"
	"github.com/light-workflow/light-workflow/internal/source"
)

// EventFilter chooses events. All its parts must hold.
type EventFilter struct {
	// Equal holds attributes that must be exactly this text.
	Equal map[string]string
	// Patterns holds attributes that must be the pattern's own text, or match it whole.
	Patterns map[string]Pattern
	// Tests are evaluated on an attribute. They must give true, or a value that equals it.
	Tests map[string]*expr.Expr
	// Parts gives, when the task starts, an object that the event must contain.
	Parts *expr.Expr

	Correlations []Correlation
}

// Pattern is an attribute's text that can be read as a regular expression.
type Pattern struct {
	Text   string
	Regexp *regexp.Regexp
}

// Correlation ties the events of one listen to a value.
type Correlation struct {
	Name string
	// From is evaluated on the whole event. It has no variables, so whoever publishes an event can
	// work it out once for all listeners, from its Language and Source.
	From     *expr.Expr
	Language expr.Language
	Source   string
	// Expect is evaluated when the task starts. Without it, the first event sets the value.
	Expect *expr.Expr
}

// patternSigns make text a regular expression. A dot alone does not: every event type has some.
const patternSigns = `*+?[(|^$\{`

const maxPattern = 1024

func (c *compiler) eventFilter(n source.Node, s scope) *EventFilter {
	filter := &EventFilter{Equal: map[string]string{}, Patterns: map[string]Pattern{}, Tests: map[string]*expr.Expr{}}
	filter.Parts = object(n.At("with"), func(attribute source.Node) *expr.Expr {
		text, isText := attribute.Value.(string)
		switch {
		case isNote(attribute):
		case !isText:
			return c.data(attribute, s)
		case c.language.HasExpression(text):
			filter.Tests[attribute.Name] = c.data(attribute, s)
		default:
			filter.addText(attribute.Name, text)
		}
		return nil
	})
	for correlation := range n.At("correlate").Fields() {
		from := correlation.At("from")
		filter.Correlations = append(filter.Correlations, Correlation{
			Name: correlation.Name, Language: c.language, Source: from.Text(), Expect: c.data(correlation.At("expect"), s),
			From: c.read(from, s, func(in expr.Scope, text string) (*expr.Expr, error) {
				return expr.Scope{Language: in.Language}.Expression(text)
			}),
		})
	}
	return filter
}

func (f *EventFilter) addText(attribute, text string) {
	if strings.ContainsAny(text, patternSigns) && len(text) <= maxPattern {
		if pattern, err := regexp.Compile(`^(?:` + text + `)$`); err == nil {
			f.Patterns[attribute] = Pattern{text, pattern}
			return
		}
	}
	f.Equal[attribute] = text
}
