// Package schema checks users' JSON against JSON Schemas. It never reads a file or the network, no
// schema or value can make it work without bound, and its messages never quote a value.
package schema

import (
	"errors"
	"fmt"
	"runtime"
	"strings"

	"github.com/santhosh-tekuri/jsonschema/v6"

	"github.com/light-workflow/light-workflow/internal/problem"
)

const (
	// maxListed bounds the misfits in a problem's Errors, and maxInDetail those in its Detail.
	maxListed   = 20
	maxInDetail = 3

	// MaxCost is the most that compiling one schema can cost, whether or not it is refused.
	MaxCost   = maxSteps + maxParts*partSteps
	partSteps = 500
)

// Schema is compiled, and can be used by many goroutines at once.
type Schema struct {
	document any
	others   map[string]any
	cost     int
	// idle holds validators that are not in use. Each counts its own work, so two checks cannot share one.
	idle chan *validator
}

// Compile compiles a schema that is given as JSON.
func Compile(document any) (*Schema, error) { return CompileWith(document, nil) }

// CompileWith is Compile for a schema that refers to others, which are given by name.
func CompileWith(document any, others map[string]any) (*Schema, error) {
	s := &Schema{document: document, others: others, idle: make(chan *validator, runtime.GOMAXPROCS(0))}
	v, err := newValidator(document, others)
	if err != nil {
		return nil, err
	}
	s.cost = maxSteps - v.left + len(v.parts)*partSteps
	s.release(v)
	return s, nil
}

// Document is the schema as it was given.
func (s *Schema) Document() any { return s.document }

// Cost is about how much work the schema was to compile. It is at most MaxCost.
func (s *Schema) Cost() int { return s.cost }

// Check returns nil if v fits, and otherwise a validation error that lists each misfit in Errors.
// name is what v is called there, such as "input". A check that is too much work gives a limit error.
func (s *Schema) Check(name string, v any) *problem.Problem {
	misfits, err := s.Misfits(v, Leniency{})
	if err != nil {
		return problem.Limit("%s cannot be checked: %v", name, err)
	}
	if len(misfits) == 0 {
		return nil
	}
	var fields []problem.Field
	var details []string
	for i, misfit := range misfits[:min(len(misfits), maxListed)] {
		location := Location(name, v, misfit.Path)
		fields = append(fields, problem.Field{Location: location, Message: misfit.Message})
		if i < maxInDetail {
			details = append(details, location+" "+misfit.Message)
		}
	}
	if more := len(misfits) - len(details); more > 0 {
		details = append(details, fmt.Sprintf("and %d more", more))
	}
	p := problem.Validation.New("%s does not fit its schema: %s", name, strings.Join(details, "; "))
	p.Errors = fields
	return p
}

// Misfits lists what is wrong with v, ordered by path. The error says that the check was too much work.
func (s *Schema) Misfits(v any, lenient Leniency) ([]Misfit, error) {
	validator, err := s.acquire()
	if err != nil {
		return nil, err
	}
	defer s.release(validator)

	var plain any
	var depth int
	var fits bool
	if !validator.within(maxSteps, func() {
		plain, depth, _ = validator.plain(v)
		fits = validator.negated.Validate(plain) != nil
	}) {
		return nil, fmt.Errorf("its schema takes more than the limit of %d steps; simplify the schema, or check less data", maxSteps)
	}
	if fits {
		return nil, nil
	}
	// Each reason that the library gives holds a copy of its path, so a deep value gets fewer steps.
	var reasons *jsonschema.ValidationError
	if !validator.within(maxPathSteps/(depth+16), func() { errors.As(validator.root.Validate(plain), &reasons) }) || reasons == nil {
		return []Misfit{{Message: "does not fit, and is too large to say where"}}, nil
	}
	return (&explainer{value: v, parts: validator.parts, lenient: lenient}).explain(reasons), nil
}

func (s *Schema) acquire() (*validator, error) {
	select {
	case v := <-s.idle:
		return v, nil
	default:
		return newValidator(s.document, s.others)
	}
}

func (s *Schema) release(v *validator) {
	select {
	case s.idle <- v:
	default:
	}
}
