package jq

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/itchyny/gojq"

	"github.com/light-workflow/light-workflow/internal/eval"
	"github.com/light-workflow/light-workflow/internal/limits"
	"github.com/light-workflow/light-workflow/internal/value"
)

const data = `{"a": {"b": 1, "c": [1, 2]}, "n": 5, "s": "a,b", "l": [{"id": 2, "t": "q"}, {"id": 1, "t": "p"}], "z": null}`

// common is jq that must not need a child.
var common = []string{
	`.`, `.a.b`, `.l[0].id`, `.l[-1:]`, `.a["b"]`, `.l[.a.b]`, `.s.x?`, `.a[]?`, `.l[][]`, `.l[].id`, `{n, x: .a, (.s): 1}`,
	`. + {x: 1}`, `.a.c + [.n]`, `.n * 2 - 1`, `.n / 2 % 2`, `-.n`, `-.a.c[]`, `.s / ","`, `. * {a: {d: 1}}`, `.a.c - [1]`, `(1, 2) - (10, 20)`,
	`.a == .a`, `.n > 1 and .z == null`, `.l < .a.c`, `.z // .n`, `if .z then 1 elif .n then 2 end`, `try error("x") catch .`,
	`"n=\(.n), \(.a)"`, `"\(1, 2)\(3, 4)"`, `"\("a")"`, `@uri "q=\(.s)"`, `.s | @base64 | @base64d`, `@json`, `.a.c | @csv, @sh, @text`,
	`.l | length`, `.l | map(select(.id > 1) | .t) | join("-")`, `.a.c | add, min, max, reverse, unique, any, all(. > 1)`,
	`.l | sort_by(.id), group_by(.t), min_by(.id), unique_by(.z)`, `keys`, `with_entries(.value |= type)`, `to_entries | from_entries`,
	`.s | split(","), ascii_upcase, test("^A"; "i"), contains("b"), index("b"), startswith("a"), (explode | implode)`,
	`tojson | fromjson`, `.n | tostring | tonumber`, `.n | IN(1, 5)`, `[range(3), limit(1; .l[]), first(.l[])]`, `0 | todate | fromdate`,
	`.a.b = .n`, `.x.y[2] = 1`, `.l[].id += .n`, `.a.c |= map(. * 2)`, `.z //= 1`, `.n = (1, 2)`, `.n |= (7, 8)`, `.a | map_values([.])`,
	`(.l[] | select(.id == 1) | .t) = "r"`, `del(.a.b)`, `del(.n, .s, .missing)`, `del(.l[].t)`, `del(.l[0, -1])`, `del(.z.x)`, `del(.)`,
	`del(.l[5])`, `del(.z[0], .a.x)`, `del(.missing.x)`, `del(empty)`, `reduce .l[] as {$id} (0; . + $id)`, `foreach .a.c[] as $i (0; . + $i)`, `.a as {b: $b} | $b`,
}

func decoded() any {
	v, _ := value.Decode([]byte(data))
	return v
}

// closedRunner has no children, so what needs one fails with a runtime error.
func closedRunner() *Runner {
	l := limits.Default()
	l.ExpressionTime = time.Minute
	r := NewRunner(l)
	r.Close()
	return r
}

func needsChild(err error) bool {
	return err != nil && strings.Contains(err.Error(), "a process of its own")
}

// compare runs source with guards, and then with gojq alone on a copy of the input.
func compare(t *testing.T, source string, dot any) (inProcess bool, difference string) {
	source = "[" + source + "]"
	p, mistake := Compile(source, nil)
	if mistake != nil {
		return false, mistake.Message
	}
	got, err := closedRunner().Run(t.Context(), p, eval.Input{Dot: dot})
	if needsChild(err) {
		return false, ""
	}
	query, _ := gojq.Parse(source)
	want, wantErr := only(query.Run(decoded()))
	if (err == nil) != (wantErr == nil) || gojq.Compare(got, want) != 0 {
		return true, fmt.Sprintf("got %v, %v; want %v, %v", got, err, want, wantErr)
	}
	return true, ""
}

// The goroutines share their input, so the race detector sees any write to it.
func TestCommonQueriesRunInProcess(t *testing.T) {
	t.Parallel()
	dot := decoded()
	var all sync.WaitGroup
	for _, source := range common {
		all.Go(func() {
			if inProcess, difference := compare(t, source, dot); !inProcess || difference != "" {
				t.Errorf("%s: in process: %v, difference: %v", source, inProcess, difference)
			}
		})
	}
	all.Wait()
	if !value.Equal(dot, decoded()) {
		t.Errorf("the input became %v", dot)
	}
}

func TestGuardsChangeNoResult(t *testing.T) {
	t.Parallel()
	shapes := []string{
		"(%s) | (%s)", "(%s)? | (%s)?", "(%s) + (%s)", "(%s) // (%s)", "[%s] == [%s]", "{a: (%s)} | (%s)?",
		"(%s) = (%s)", "(%s) |= (%s)", "del(%s) | (%s)", "[%s][]? | (%s)?", `"\(%s)\(%s)"`,
	}
	random := rand.New(rand.NewPCG(1, 2))
	pick := func(from []string) string { return from[random.IntN(len(from))] }
	for range 2000 {
		source := fmt.Sprintf(pick(shapes), pick(common), pick(common))
		// del is no path, but gojq takes it for one whenever it happens to have copied nothing.
		if _, difference := compare(t, source, decoded()); difference != "" &&
			(!strings.Contains(source, "(del(") || !strings.Contains(difference, "invalid path")) {
			t.Errorf("%s: %s", source, difference)
		}
	}
}

func TestEveryGuardCompiles(t *testing.T) {
	t.Parallel()
	for key, def := range guards() {
		if def != nil {
			if _, err := compile(&gojq.Query{Term: &gojq.Term{Type: gojq.TermTypeIdentity}}, nil, []*gojq.FuncDef{def}); err != nil {
				t.Errorf("%s: %v", key, err)
			}
		}
	}
}

func TestRiskyQueriesNeedAChild(t *testing.T) {
	t.Parallel()
	dot := map[string]any{"a": map[string]any{"b": 1}, "s": strings.Repeat("1", 1<<20), "l": make([]any, 20_000)}
	for _, source := range []string{
		`def f: 1; f`, `[..]`, `walk(.)`, `label $l | 1`, `.s | gsub("2"; "")`, `.s as $p | "" | test($p)`, `setpath(["a"]; 1)`,
		`.a.b |= empty`, `.a | map_values(empty)`, `delpaths([["a"]])`, `.l[1:] = []`, `(.a, .a.b) = {}`, `.l[1e8] = 1`, `.l[100000000] = 1`,
		`del(.s[0])`, `.s * 2`, `.s | tonumber`, `.s | explode`, `.l - .l`, `.l[.l]`, `.s as $s | .l | join($s)`, `[.l[] as $x | .l[]]`,
		`["\(.l[])\(.s)"]`, `[.l[] + .s]`, `.s as $s | .l | map($s) | add`, `[range(1e9)]`, `[.l[] as $x | .l | reverse]`,
		`try (.s * 2) catch 1`, `(.s * 2)? // 1`, `. as [$a] ?// $a | .s * 2`,
	} {
		p, mistake := Compile(source, nil)
		if mistake != nil {
			t.Fatal(source, mistake)
		}
		if _, err := closedRunner().Run(t.Context(), p, eval.Input{Dot: dot}); !needsChild(err) {
			t.Errorf("%s ran in process: %v", source, err)
		}
	}
}
