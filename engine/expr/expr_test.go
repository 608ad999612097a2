package expr_test

import (
	"context"
	"errors"
	"strings"
	"testing"
	"time"

	"github.com/light-workflow/light-workflow/engine/expr"
	"github.com/light-workflow/light-workflow/internal/limits"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/value"
)

var (
	jq  = expr.Scope{Language: expr.JQ, Variables: []string{"context", "input", "secrets", "item"}}
	cel = expr.Scope{Language: expr.CEL, Variables: jq.Variables}
	now = time.Date(2030, 1, 2, 5, 4, 5, 0, time.FixedZone("", 2*60*60))
)

const data = `{
	"a": {"b": 1}, "n": 5, "price": 2.5, "s": "x y/z", "yes": true, "nothing": null, "text": "${ .n }",
	"items": [{"id": 1, "tag": "p"}, {"id": 2, "tag": "q"}], "status": "auto-reject", "REJECTED": "auto-reject",
	"exact": 9007199254740993, "unsigned": 18446744073709551615, "huge": 123456789012345678901234567890,
	"type": "t", "in": "i", "int": 7, "namespace": "ns", "list": [1], "map": {"null": 0}, "a.b": "dotted",
	"base": "http://h/v1?x=%2F", "host": "http://h:1/p", "dot": ".", "dots": "..", "zero": "a\u0000b"
}`

// patient are the default limits with time to spare, so that no test depends on speed.
func patient() limits.Limits {
	l := limits.Default()
	l.ExpressionTime = time.Minute
	return l
}

func evaluator(t *testing.T, l limits.Limits) *expr.Evaluator {
	ev := expr.NewEvaluator(l)
	t.Cleanup(ev.Close)
	return ev
}

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func envOf(dot any) expr.Env {
	return expr.Env{
		Dot: dot, Now: now, Meter: value.NewMeter(limits.Default()),
		Variable: func(name string) any { return map[string]any{"name": name} },
	}
}

func condition(s expr.Scope) func(string) (*expr.Expr, error) {
	return func(text string) (*expr.Expr, error) {
		e, _, err := s.Condition(text)
		return e, err
	}
}

// check evaluates each text on data. It wants JSON, or "error: " and a part of an expression error.
func check(t *testing.T, compile func(string) (*expr.Expr, error), cases [][2]string) {
	t.Helper()
	ev, dot := evaluator(t, patient()), must(value.Decode([]byte(data)))
	for _, c := range cases {
		text, want := c[0], c[1]
		e, err := compile(text)
		if err != nil {
			t.Errorf("%s does not compile: %v", text, err)
			continue
		}
		got, err := ev.Eval(t.Context(), e, envOf(dot))
		if part, fails := strings.CutPrefix(want, "error: "); fails {
			if p := problem.As(err); p == nil || p.Type != problem.Expression.Type() || !strings.Contains(p.Detail, part) {
				t.Errorf("%s = %v, %v; want an expression error with %q", text, got, err, part)
			}
		} else if err != nil || string(value.Encode(got)) != want {
			t.Errorf("%s = %s, %v; want %s", text, value.Encode(got), err, want)
		}
	}
}

func TestObjectsAndLists(t *testing.T) {
	t.Parallel()
	constant := expr.Object(map[string]*expr.Expr{"l": expr.List([]*expr.Expr{must(jq.Text("t"))}), "e": expr.List(nil)})
	if v, ok := constant.Constant(); !ok || string(value.Encode(v)) != `{"e":[],"l":["t"]}` {
		t.Errorf("Constant() = %v, %v", v, ok)
	}
	check(t, func(text string) (*expr.Expr, error) {
		e := expr.Object(map[string]*expr.Expr{"c": constant, "v": expr.List([]*expr.Expr{must(jq.Text(text))})})
		if _, ok := e.Constant(); ok {
			t.Error("an object with an expression is constant")
		}
		return e, nil
	}, [][2]string{{"${ .n }", `{"c":{"e":[],"l":["t"]},"v":[5]}`}, {"${ .n.x }", "error: `.n.x`"}})
}

func TestLargeValuesPassThroughUntouched(t *testing.T) {
	t.Parallel()
	ev := evaluator(t, patient())
	items := make([]any, 100_000)
	for name, large := range map[string]any{"array": items, "object": map[string]any{"k": items}, "string": strings.Repeat("x", 1<<20)} {
		env := envOf(map[string]any{"large": large, "n": 1, "rows": []any{map[string]any{"v": large}}})
		env.Variable = func(string) any { return large }
		for scope, texts := range map[*expr.Scope][]string{
			&jq: {
				`{large}`, `.`, `. + {m: (.n * 2)}`, `.n += 1`, `.m.k = 1`, `del(.n)`, `. * {a: {b: 1}}`, `{large: $input}`,
				`if .n > 0 and .large != null then . else null end`, `{large: (.missing // .large)}`,
				`{large: (.rows | map(select(.v) | .v) + [1] | first)}`, `with_entries(select(.key != "n"))`,
			},
			&cel: {`.`, `{'large': large}`, `{'large': $input}`, `n > 0 ? . : null`, `{'large': (rows.map(r, r.v) + [1])[0]}`},
		} {
			for _, text := range texts {
				got, err := ev.Eval(t.Context(), must(scope.Expression(text)), env)
				if err != nil || !value.Same(value.At(got, "large"), large) {
					t.Errorf("%s %s copied the %s (error: %v)", scope.Language, text, name, err)
				}
			}
		}
	}
}

func TestOnlyUsedVariablesAreAskedFor(t *testing.T) {
	t.Parallel()
	for _, scope := range []expr.Scope{jq, cel} {
		var asked []string
		env := envOf(nil)
		env.Variable = func(name string) any { asked = append(asked, name); return nil }
		must(evaluator(t, patient()).Eval(t.Context(), must(scope.Expression(`[$item, "$secrets"]`)), env))
		if strings.Join(asked, " ") != "item" {
			t.Errorf("%s asked for %v", scope.Language, asked)
		}
	}
}

func TestSyntaxErrorsHaveAPlace(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		compile           func(string) (*expr.Expr, error)
		text, at, message string
	}{
		{jq.Text, `${ .a | ) }`, `) }`, `unexpected token ")"`},
		{jq.Text, ` ${ "a }`, `${ "a }`, "never closed"},
		{jq.Text, `${ }`, ` }`, "empty"},
		{jq.Expression, `$item + $it`, `$it`, "$it does not exist here, where the variables are $context, $input, $item, $secrets"},
		{jq.Expression, `.nope | nope(1)`, `nope(1)`, "function not defined: nope/1"},
		{jq.Expression, `.env | env.HOME`, `env.HOME`, "env is not available"},
		{jq.Expression, `{$ENV}`, `$ENV}`, "$ENV is not available"},
		{jq.Expression, `[inputs]`, `inputs]`, "not available"},
		{jq.Expression, `input`, `input`, "not available"},
		{jq.Expression, `1 | debug`, `debug`, "not available"},
		{jq.Expression, `1 | stderr`, `stderr`, "not available"},
		{jq.Expression, `halt_error`, `halt_error`, "not available"},
		{jq.Expression, `import "a" as a; .`, `import "a" as a; .`, "modules"},
		{jq.Expression, `1 as $__now | now`, `$__now | now`, "reserved"},
		{jq.URI, `http://h/${ .a | }/x`, `}/x`, "unexpected EOF"},
		{cel.Text, "é ${ 'é' +\n .a + * 2 } b", `* 2 } b`, "unexpected '*'"},
		{cel.Text, `a ${{ .b + }}`, `}}`, "ends too soon"},
		{cel.Text, `a ${ b`, `${ b`, "never closed"},
		{cel.Text, `${ .a } ${ $nope }`, `$nope }`, "$nope does not exist"},
		{cel.Expression, `.a + nope(1)`, `(1)`, "no function named nope"},
		{cel.Expression, `s.startsWith()`, `()`, "is called as a.startsWith(b)"},
		{cel.Expression, `Thing{a: 1}`, `{a: 1}`, "protobuf"},
		{condition(cel), `${ .a } == 1`, `${ .a } == 1`, "'$'"},
	} {
		_, err := c.compile(c.text)
		mistake, ok := errors.AsType[*expr.SyntaxError](err)
		if !ok {
			t.Errorf("%s: got %v", c.text, err)
		} else if c.text[mistake.Offset:] != c.at || !strings.Contains(mistake.Message, c.message) {
			t.Errorf("%s: %q at %q; want %q at %q", c.text, mistake.Message, c.text[mistake.Offset:], c.message, c.at)
		}
	}
}

func TestErrorsShowNoData(t *testing.T) {
	t.Parallel()
	ev := evaluator(t, patient())
	env := envOf(map[string]any{"s": "hunter2: (hunter2) \"hunter2 is a long secret", "n": 987654})
	for scope, texts := range map[*expr.Scope][]string{
		&jq: {
			`.s + 1`, `. - .`, `.s[]`, `.s.a`, `.s | keys`, `.s | tonumber`, `.s | fromjson`, `.s | fromdate`, `-.s`, `.n / 0`,
			`.n % 0`, `.s | has(.)`, `{(.n): 1}`, `.s.a = 1`, `.s as $s | "" | test($s + "(")`, `[.] | @csv`, `format(.s)`,
			`.s * 1e9`, `path(.s | ascii_upcase)`, `.s as $s | [] | .[$s]`, `[] | .[-987654] = 1`, `error(.s * 100)`,
			`.s as $s | 1 | ltrimstr($s)`, `.s as $s | "" | test("a"; $s)`, `.s | implode`, `.s | @base64d`, `.s | strptime(. + "%Y")`,
		},
		&cel: {
			`s + 1`, `s.a`, `int(s)`, `timestamp(s)`, `duration(s)`, `''.matches(s + '(')`, `now.getHours(s)`, `s < n`, `s ? 1 : 2`,
			`'a'.charAt(n)`, `base64.decode(s)`, `'%d'.format([s])`, `s.map(x, x)`, `[s, n].join()`, `[1].slice(n, 1)`, `bool(s)`,
			`[1, 2].transformMapEntry(i, v, {s.substring(0, 7): v})`, `now.getHours(s.substring(0, 7))`, `[s].flatten(-n)`, `[1][s]`,
		},
	} {
		for _, text := range texts {
			_, err := ev.Eval(t.Context(), must(scope.Expression(text)), env)
			if err == nil {
				t.Errorf("%s did not fail", text)
				continue
			}
			cause, quoted := strings.CutPrefix(err.Error(), "the expression `"+text+"` failed: ")
			if !quoted || strings.Contains(strings.ToLower(cause), "hunt") || strings.Contains(cause, "9876") {
				t.Errorf("%s: %v", text, err)
			}
		}
	}
	_, err := ev.Eval(t.Context(), must(jq.Expression(strings.Repeat(". | ", 1000)+".s.a")), env)
	if len(err.Error()) > 250 {
		t.Errorf("a long expression is quoted whole: %v", err)
	}
}

func TestEvalEndsWithItsContext(t *testing.T) {
	t.Parallel()
	ev := evaluator(t, patient())
	for scope, text := range map[*expr.Scope]string{
		&jq:  `$item | last(range(1e18))`,
		&cel: `cel.bind(l, [$item] + lists.range(9999), l.all(a, l.all(b, l.all(c, true))))`,
	} {
		ctx, cancel := context.WithCancel(t.Context())
		env := envOf(nil)
		env.Variable = func(string) any { cancel(); return nil }
		if _, err := ev.Eval(ctx, must(scope.Expression(text)), env); !errors.Is(err, context.Canceled) {
			t.Errorf("%s: %v", text, err)
		}
	}
}
