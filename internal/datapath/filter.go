package datapath

import (
	"errors"
	"regexp"
	"slices"

	"github.com/theory/jsonpath"
	"github.com/theory/jsonpath/registry"
	"github.com/theory/jsonpath/spec"

	"github.com/light-workflow/light-workflow/internal/pattern"
	"github.com/light-workflow/light-workflow/internal/value"
)

// filtering is what a selection remembers from one tested value to the next.
type filtering struct {
	comparisons map[*spec.CompExpr]*spec.FilterSelector
	// numeric says whether the last call of order had two numbers.
	numeric bool
}

func (s *selection) holds(filter spec.LogicalOr, node any) bool {
	return slices.ContainsFunc(filter, func(all spec.LogicalAnd) bool {
		return !slices.ContainsFunc(all, func(test spec.BasicExpr) bool { return !s.passes(test, node) })
	})
}

func (s *selection) passes(test spec.BasicExpr, node any) bool {
	if s.stopped() {
		return false
	}
	switch test := test.(type) {
	case *spec.ParenExpr:
		return s.holds(test.LogicalOr, node)
	case *spec.NotParenExpr:
		return !s.holds(test.LogicalOr, node)
	case *spec.ExistExpr:
		return len(s.query(test.PathQuery, node)) > 0
	case *spec.NonExistExpr:
		return len(s.query(test.PathQuery, node)) == 0
	case *spec.CompExpr:
		if exact := s.exactly(test); exact != nil {
			if passed := exact.Eval(node, s.root); s.numeric {
				return passed
			}
		}
	}
	return spec.Filter(spec.And(test)).Eval(node, s.root)
}

var comparison = regexp.MustCompile(`^((?:[^"]|"(?:[^"\\]|\\.)*")+?) ([=!<>]=|[<>]) (.+)$`)

// exactly turns `a < b` into `order(a, b) < 0`, since the library compares numbers as doubles and
// does not give out a comparison's operands. It returns nil for one that cannot be written that
// way, which takes a string with an escape that JSON lacks.
func (s *selection) exactly(test *spec.CompExpr) *spec.FilterSelector {
	exact, known := s.comparisons[test]
	if known {
		return exact
	}
	if parts := comparison.FindStringSubmatch(test.String()); parts != nil {
		functions := s.functions()
		_ = functions.Register("order", spec.FuncValue, func([]spec.FuncExprArg) error { return nil }, s.order)
		parsed, err := jsonpath.NewParser(jsonpath.WithRegistry(functions)).
			Parse("$[?order(" + parts[1] + "," + parts[3] + ")" + parts[2] + "0]")
		if err == nil {
			exact, _ = parsed.Query().Segments()[0].Selectors()[0].(*spec.FilterSelector)
		}
	}
	if s.comparisons == nil {
		s.comparisons = map[*spec.CompExpr]*spec.FilterSelector{}
	}
	s.comparisons[test] = exact
	return exact
}

func (s *selection) order(arguments []spec.PathValue) spec.PathValue {
	var order int
	order, s.numeric = value.CompareNumbers(plain(arguments[0]), plain(arguments[1]))
	return spec.Value(order)
}

func plain(argument spec.PathValue) any {
	v, _ := argument.(*spec.ValueType)
	if v == nil {
		return nil
	}
	if literal, ok := v.Value().(int64); ok {
		return int(literal)
	}
	return v.Value()
}

func (s *selection) parser() *jsonpath.Parser {
	return jsonpath.NewParser(jsonpath.WithRegistry(s.functions()))
}

// functions are the RFC's, held to the selection's bounds.
func (s *selection) functions() *registry.Registry {
	functions := registry.New()
	for name, anchors := range map[string][2]string{"match": {`\A(?:`, `)\z`}, "search": {}} {
		standard := *functions.Get(name)
		*functions.Get(name) = *spec.Extension(name, spec.FuncLogical, standard.Validate, func(arguments []spec.PathValue) spec.PathValue {
			text, isText := plain(arguments[0]).(string)
			source, isSource := plain(arguments[1]).(string)
			return spec.Logical(isText && isSource && s.matches(text, anchors[0]+source+anchors[1]))
		})
	}
	for _, name := range []string{"count", "value"} {
		standard := *functions.Get(name)
		*functions.Get(name) = *spec.Extension(name, spec.FuncValue, func(arguments []spec.FuncExprArg) error {
			if err := standard.Validate(arguments); err != nil {
				return err
			}
			return linear(arguments[0])
		}, standard.Evaluate)
	}
	return functions
}

// matches is false for a pattern that does not compile, as the RFC has it.
func (s *selection) matches(text, source string) bool {
	p, err := pattern.Compile(source)
	if err != nil {
		return false
	}
	matched, _ := p.Match(s.ctx, text) // Select reports that ctx ended
	return matched
}

// linear refuses an argument that can visit a value more than once. The library evaluates
// arguments itself, out of reach of the deadline.
func linear(argument spec.FuncExprArg) error {
	query, ok := argument.(*spec.PathQuery)
	if !ok {
		return nil
	}
	descents := 0
	for _, segment := range query.Segments() {
		if segment.IsDescendant() {
			descents++
		}
		_, filters := segment.Selectors()[0].(*spec.FilterSelector)
		if filters || descents > 1 || len(segment.Selectors()) > 1 {
			return errors.New("takes a path with no filter, no list of selectors and at most one `..`")
		}
	}
	return nil
}
