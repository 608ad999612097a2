package expr

import (
	"fmt"
	"strings"

	"github.com/light-workflow/light-workflow/engine/expr/internal/jq"
	"github.com/light-workflow/light-workflow/internal/cel"
	"github.com/light-workflow/light-workflow/internal/eval"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/value"
)

// longestSource bounds one expression, since compiling takes more than linear time.
const longestSource = 32 << 10

// program is one expression, in one of the languages.
type program struct {
	source string
	jq     *jq.Program
	cel    *cel.Program
	// decides makes the result true or false.
	decides bool
}

// compile compiles the source that stands at an offset in the text that was given.
func (s Scope) compile(source string, offset int) (*program, error) {
	p := &program{source: source}
	var mistake *eval.SyntaxError
	switch {
	case strings.TrimSpace(source) == "":
		mistake = &eval.SyntaxError{Message: "the expression is empty"}
	case len(source) > longestSource:
		mistake = &eval.SyntaxError{Message: fmt.Sprintf("the expression is %d bytes long, and the limit is %d", len(source), longestSource)}
	case s.Language == CEL:
		p.cel, mistake = cel.Compile(source, s.Variables)
	default:
		p.jq, mistake = jq.Compile(source, s.Variables)
	}
	if mistake != nil {
		return nil, &SyntaxError{Offset: offset + min(mistake.Offset, len(source)), Message: mistake.Message}
	}
	return p, nil
}

func (p *program) eval(ev *evaluation) (result any, err error) {
	if p.cel != nil {
		result, err = p.cel.Run(ev.ctx, ev.limits, ev.in)
	} else {
		result, err = ev.jq.Run(ev.ctx, p.jq, ev.in)
	}
	if err == nil && p.decides {
		result, err = p.decide(result)
	}
	if err == nil {
		result, err = ev.meter.Admit(result)
	}
	if err != nil {
		return nil, failed(p.source, err)
	}
	return result, nil
}

func (p *program) decide(result any) (bool, error) {
	decision, isBoolean := result.(bool)
	switch {
	case isBoolean || result == nil:
		return decision, nil
	case p.cel != nil:
		return false, fmt.Errorf("a condition must be true, false or null, but its type is %s", value.TypeName(result))
	}
	return true, nil
}

// failed names the expression in an error, which is an expression error unless it has a kind already.
func failed(source string, err error) error {
	p := *problem.Expression.New("")
	if known := problem.As(err); known != nil {
		p = *known
	}
	p.Detail = strings.ToValidUTF8(fmt.Sprintf("the expression `%s` failed: %v", shorten(source), err), "\uFFFD")
	return &p
}

func shorten(source string) string {
	const longest = 120
	line := []rune(strings.Join(strings.Fields(source), " "))
	if len(line) > longest {
		return string(line[:longest]) + "…"
	}
	return string(line)
}
