package ask

import (
	"fmt"
	"net/http"
	"slices"
	"strings"

	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/schema"
	"github.com/light-workflow/light-workflow/internal/value"
)

// Check refuses an answer that does not fit the question or one of the schemas. It quotes neither
// the answer nor the options, which may be secret.
func (q Question) Check(answer any, schemas []*schema.Schema) *problem.Problem {
	list, isList := answer.([]any)
	switch empty := answer == nil || answer == "" || isList && len(list) == 0; {
	case empty && q.Required && !q.Offers(answer):
		return Misfit("value", "is required")
	case answer == nil:
		return nil
	}
	if misfit := q.checkMode(answer, schemas); misfit != nil {
		return misfit
	}
	for _, s := range schemas {
		if misfit := s.Check("value", answer); misfit != nil {
			if !misfit.IsLimit() {
				misfit.Status = http.StatusUnprocessableEntity
			}
			return misfit
		}
	}
	return nil
}

func (q Question) checkMode(answer any, schemas []*schema.Schema) *problem.Problem {
	typed := func(s *schema.Schema) bool { return value.At(s.Document(), "type") != nil }
	_, isText := answer.(string)
	_, isObject := answer.(map[string]any)
	switch {
	case q.Mode == MultiChoice:
		return q.checkChoices(answer)
	case len(q.Options) > 0:
		return q.checkChoice("value", answer)
	case q.Mode == Text && !isText && !slices.ContainsFunc(schemas, typed):
		return Misfit("value", "must be a string, but its type is "+value.TypeName(answer))
	case q.Mode != Text && !isObject:
		return Misfit("value", "must be an object, but its type is "+value.TypeName(answer))
	}
	return nil
}

func (q Question) checkChoices(answer any) *problem.Problem {
	chosen, isList := answer.([]any)
	if !isList {
		return Misfit("value", "must be a list of options' values, but its type is "+value.TypeName(answer))
	}
	for i, item := range chosen {
		location := fmt.Sprintf("value[%d]", i)
		if misfit := q.checkChoice(location, item); misfit != nil {
			return misfit
		}
		if slices.ContainsFunc(chosen[:i], func(earlier any) bool { return value.Equal(earlier, item) }) {
			return Misfit(location, "is chosen twice")
		}
	}
	return nil
}

func (q Question) checkChoice(location string, v any) *problem.Problem {
	if q.Offers(v) {
		return nil
	}
	return Misfit(location, "must be the value of one of the task's options")
}

// Misfit refuses one field of a request. message goes on from its name.
func Misfit(location, message string) *problem.Problem {
	p := problem.Invalid("%s %s", location, message)
	p.Errors = []problem.Field{{Location: location, Message: message}}
	return p
}

// FileID is the file that an answer names: by its id, or by the object that its upload gave.
func FileID(answer any) string {
	id, _ := firstOf(value.At(answer, "id"), answer).(string)
	return strings.ToLower(id)
}
