package expr_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/light-workflow/light-workflow/engine/expr"
	"github.com/light-workflow/light-workflow/internal/limits"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/value"
)

// doubled binds x to start, doubles it 60 times over, and ends with last.
func doubled(start, twice, last string) string {
	return "cel.bind(x, " + start + ", " + strings.Repeat("cel.bind(x, "+twice+", ", 60) + last + strings.Repeat(")", 61)
}

func wantLimit(t *testing.T, ev *expr.Evaluator, e *expr.Expr, dot any, part string) {
	t.Helper()
	_, err := ev.Eval(t.Context(), e, envOf(dot))
	if p := problem.As(err); p == nil || !p.IsLimit() || !strings.Contains(p.Detail, part) {
		t.Errorf("got %v, want a limit with %q", err, part)
	}
}

func TestMemoryIsBounded(t *testing.T) {
	t.Parallel()
	l := patient()
	l.ExpressionMemory = 32 << 20
	ev := evaluator(t, l)
	dot := map[string]any{"s": strings.Repeat("x", 1<<18)}
	for scope, texts := range map[*expr.Scope][]string{
		&jq: {
			`"x" * 2e9 | length`,
			`[] | .[500000000] = 1 | length`,
			`try ([] | .[500000000] += 1) catch 0`,
			`.s | ` + strings.Repeat(`. + . | `, 60) + `length`,
			`.s | ` + strings.Repeat(`"\(.)\(.)" | `, 60) + `length`,
			`.s | ` + strings.Repeat(`[., .] | `, 60) + `tojson | length`,
			`def f: 1 + f; f`,
		},
		&cel: {
			doubled("s", "x + x", "size(x)"),
			doubled("[1]", "x + x", "size(x)"),
			doubled("[1]", "[x, x]", "x"),
			doubled("s", "[x, x].join()", "size(x)") + " > 0 || true",
			"[s]" + strings.Repeat(".map(x, x + x)", 60) + ".size()",
			"size(lists.range(1000000000000))",
			"size(s.replace('x', s))",
			"size(s.split('').join(s))",
			"size('%s'.format([lists.range(9999).map(i, s)]))",
			"size(json.encode(lists.range(9999).map(i, s)))",
			"lists.range(999).map(i, s.upperAscii()).size()",
			"cel.bind(l, lists.range(9999), l.map(a, l).flatten().size())",
		},
	} {
		for i, text := range texts {
			t.Run(fmt.Sprint(scope.Language, i), func(t *testing.T) {
				wantLimit(t, ev, must(scope.Expression(text)), dot, "more than 33554432 bytes, the memory limit for one expression")
			})
		}
	}
	if got, err := ev.Eval(t.Context(), must(jq.Expression(`def f: 1; f`)), envOf(nil)); got != 1 {
		t.Errorf("afterwards: %v, %v", got, err)
	}
}

func TestTimeIsBounded(t *testing.T) {
	t.Parallel()
	l := limits.Default()
	l.ExpressionTime = 50 * time.Millisecond
	ev := evaluator(t, l)
	shared := strings.Repeat(`[., .] | `, 60)
	for scope, texts := range map[*expr.Scope][]string{
		&jq: {
			`def f: f; f`,
			`last(range(1e18))`,
			shared + `. == .`,
			shared + `[., .] | sort | length`,
			shared + `contains(.)`,
			shared + `[.] - [.] | length`,
			shared + `. as $x | [.] | .[[$x]]`,
			`3 | ` + strings.Repeat(`. * . | `, 60) + `. > 0`,
			`[range(99)] as $l | last(` + strings.Repeat(`$l[] | `, 9) + `.)`,
			`"a" * 1e6 | test("(a|b){999}c")`,
		},
		&cel: {
			"cel.bind(l, lists.range(9999), l.all(a, l.all(b, l.all(c, true)))) || true",
			doubled("[1]", "[x, x]", "x == x"),
			doubled("{'a': 1}", "{'a': x, 'b': x}", "x in [x]"),
			"lists.range(99999).distinct().size()",
			"lists.range(99999).map(i, 'a').join().matches('(a|b){999}c')",
		},
	} {
		for i, text := range texts {
			t.Run(fmt.Sprint(scope.Language, i), func(t *testing.T) {
				wantLimit(t, ev, must(scope.Expression(text)), nil, "more than 50ms, the time limit for one expression")
			})
		}
	}
}

func TestResultsAreHeldToTheValueLimits(t *testing.T) {
	t.Parallel()
	ev, large := evaluator(t, patient()), strings.Repeat("x", 5<<20)
	for _, text := range []string{strings.Repeat(`[., .] | `, 60) + `.`, `def f: [., .]; reduce range(60) as $i (.; f)`} {
		wantLimit(t, ev, must(jq.Expression(text)), 1, "the limit for one value")
	}
	wantLimit(t, ev, must(jq.Expression(`reduce range(99999) as $i (.; [.])`)), 1, "nested at least 257 deep")
	wantLimit(t, ev, must(cel.Text("${ . }${ . }")), large, "the limit for one value")
	wantLimit(t, ev, must(jq.URI("/{a}{a}")), map[string]any{"a": large}, "the limit for one value")
	dot := must(jq.Expression("."))
	wantLimit(t, ev, expr.List([]*expr.Expr{dot, dot, must(jq.Expression("error"))}), large, "the limit for one value")
}

func TestCompilingIsBounded(t *testing.T) {
	t.Parallel()
	for _, scope := range []expr.Scope{jq, cel} {
		for _, text := range []string{strings.Repeat("1+", 1<<20) + "1", strings.Repeat("[", 9999) + strings.Repeat("]", 9999)} {
			if _, err := scope.Expression(text); err == nil || !strings.Contains(err.Error(), "limit") {
				t.Errorf("%s %.9s: %v", scope.Language, text, err)
			}
		}
	}
}

func BenchmarkEval(b *testing.B) {
	ev, env := expr.NewEvaluator(limits.Default()), envOf(must(value.Decode([]byte(data))))
	defer ev.Close()
	for _, c := range []struct {
		name  string
		scope expr.Scope
		text  string
	}{
		{"jq path", jq, ".a.b"},
		{"jq merge", jq, ".a + {c: (.n * 2)}"},
		{"jq filter", jq, ".items | map(select(.id > 1))"},
		{"jq in a child", jq, `.s | gsub("x"; "y")`},
		{"cel path", cel, ".a.b"},
		{"cel filter", cel, "items.filter(i, i.id > 1)"},
	} {
		e := must(c.scope.Expression(c.text))
		b.Run(c.name, func(b *testing.B) {
			for b.Loop() {
				must(ev.Eval(b.Context(), e, env))
			}
		})
	}
}
