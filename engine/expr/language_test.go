package expr_test

import (
	"strings"
	"testing"

	"github.com/light-workflow/light-workflow/engine/expr"
)

func TestJQText(t *testing.T) {
	t.Parallel()
	check(t, jq.Text, [][2]string{
		{"${ .a }", `{"b":1}`},
		{" ${.n}\n", `5`},
		{"${{n}}", `{"n":5}`},
		{".n", `".n"`},
		{"n is ${ .n }", `"n is ${ .n }"`},
		{"${ .n } ${ .n }", `"${ .n } ${ .n }"`},
		{`${ "}\("}" + ")")" }`, `"}})"`},
		{"${ .n # a } and a \"\n}", `5`},
		{`${ .n # say "five }`, `5`},
		{"${ .text }", `"${ .n }"`},
	})
}

func TestJQ(t *testing.T) {
	t.Parallel()
	check(t, jq.Expression, [][2]string{
		{".a.b", `1`},
		{"${ .a.b }", `1`},
		{".a.missing.x", `null`},
		{".a.b.c", "error: expected an object but got: number"},
		{"[$context.name, {$item}.item.name]", `["context","item"]`},
		{"empty", `null`},
		{".items[]", "error: wrap it in [ ]"},
		{"repeat(1)", "error: wrap it in [ ]"},
		{"[.exact + 2, .huge + 1, 9007199254740993]", `[9007199254740995,123456789012345678901234567891,9007199254740993]`},
		{"def f: [.exact + 2, .huge, .zero, .price, $item.name]; f", `[9007199254740995,123456789012345678901234567890,"a\u0000b",2.5,"item"]`},
		{`"[9007199254740993, 1.0]" | fromjson`, `[9007199254740993,1]`},
		{".price * 2", `5`},
		{".n / 2", `2.5`},
		{".zero", `"a\u0000b"`},
		{"now | todate", `"2030-01-02T03:04:05Z"`},
		{`now | [localtime[3], strflocaltime("%H %z")]`, `[3,"03 +0000"]`},
		{`def env: 1; env`, `1`},
		{`.s | gsub("[ /]"; "-")`, `"x-y-z"`},
		{"nan", "error: not a number that JSON can hold"},
		{`error("no stock")`, "error: failed: no stock"},
		{`def f: error({code: 1}); f`, `error: it raised the error {"code":1}`},
		{".s + .n", "error: cannot add string and number"},
		{".n[]", "error: cannot iterate over: number"},
	})
	check(t, condition(jq), [][2]string{
		{".n > 1", `true`}, {"${ .n < 1 }", `false`}, {"0", `true`}, {`""`, `true`}, {".missing", `false`}, {"empty", `false`},
	})
}

func TestCELText(t *testing.T) {
	t.Parallel()
	check(t, cel.Text, [][2]string{
		{"${ a }", `{"b":1}`},
		{"${{ .n }}\n", `5`},
		{"${{'k': n}}", `{"k":5}`},
		{"${{ {'k': n} }}", `{"k":5}`},
		{"${ n } ${{ price }}", `"5 2.5"`},
		{"<${ missing }|${ a }|${ list }|${ yes }>", `"<|{\"b\":1}|[1]|true>"`},
		{`${ '}' + "{" + r'\' + '''}'}''' }!`, `"}{\\}'}!"`},
		{"${ n // a } and a '\n}", `5`},
		{"${ '${' } n }", `"${ n }"`},
		{"is ${ text }", `"is ${ .n }"`},
		{"$5 {n}", `"$5 {n}"`},
	})
	check(t, cel.Expression, [][2]string{{"n", `5`}, {"id-${ n }", `"id-5"`}, {"'${ n }'", `"${ n }"`}})
}

func TestHasExpression(t *testing.T) {
	t.Parallel()
	for text, want := range map[string][2]bool{"a": {}, " ${ a } ": {true, true}, "a ${ b }": {false, true}, "${ a } ${ b }": {false, true}} {
		if got := [2]bool{expr.JQ.HasExpression(text), expr.CEL.HasExpression(text)}; got != want {
			t.Errorf("%q: got %v, want %v", text, got, want)
		}
	}
}

func TestCELPaths(t *testing.T) {
	t.Parallel()
	check(t, cel.Expression, [][2]string{
		{"[a.b, .a.b, .['a'].b, .items[1].id, .[\"a.b\"], .`a.b`]", `[1,1,1,2,"dotted","dotted"]`},
		{"[size(.) > 5, 'n' in ., . == ., 1 in .list, .5]", `[true,true,true,true,0.5]`},
		{"[$context.name, $item['name'], '$input .']", `["context","item","$input ."]`},
		{"[missing, .missing.x.y, a.x[0].y, items[9].id, items[-1], nothing.x, a[nothing]]", `[null,null,null,null,null,null,null]`},
		{"s.x", "error: cannot read .x of type string"},
		{"[.type, .in, .int, .namespace, .map.null, type, list, map, int, namespace]", `["t","i",7,"ns",0,"t",[1],{"null":0},7,"ns"]`},
		{"[type(n) == int, type(a) == map, type(s) in [int, string], type == 't', type(price)]", `[true,true,true,true,"double"]`},
		{"[has(a.b), has(.a), has(.nothing), has(a.x), has(missing.x.y)]", `[true,true,true,false,false]`},
		{"items.map(n, n.id + .n)", `[6,7]`},
		{".zero", `"a\u0000b"`},
	})
	ev := evaluator(t, patient())
	if got, err := ev.Eval(t.Context(), must(cel.Expression(".[1] + .[0]")), envOf([]any{1, 2})); got != 3 {
		t.Errorf("indexing a list: %v, %v", got, err)
	}
}

func TestCELNull(t *testing.T) {
	t.Parallel()
	check(t, cel.Expression, [][2]string{
		{"[missing && true, missing || true, missing || missing, !missing, missing ? 1 : 2]", `[false,true,false,true,2]`},
		{"['é' != '', !!missing, !!yes, !!!missing, !(!missing)]", `[true,false,true,true,false]`},
		{"[missing == null, a == null, n != null, missing == false]", `[true,false,true,false]`},
		{"[items.filter(i, i.missing), items.exists(i, i.missing), items.all(i, i.missing)]", `[[],false,false]`},
		{"missing < 1", "error: < cannot be applied to null and int"},
		{"1 >= missing", "error: >= cannot be applied to int and null"},
		{"null <= null", "error: cannot be applied to null and null"},
		{"missing != null && missing < 1", `false`},
		{"n && true", "error: its type is int"},
	})
	check(t, condition(cel), [][2]string{
		{".yes", `true`}, {"${{ !yes }}", `false`}, {"${ missing.x }", `false`}, {".n", "error: its type is number"},
	})
}

func TestCELNumbers(t *testing.T) {
	t.Parallel()
	check(t, cel.Expression, [][2]string{
		{"[n * price, price + 1, n - 0.5, n / 2, n / 2.0, double(n) / 2, n % 2, price % 2, -n, 1u + n]", `[12.5,3.5,4.5,2,2.5,2.5,1,0.5,-5,6]`},
		{"[n > price, n == 5.0, n != 5.0, price <= 2, 5.0 in [n], [n] == [5.0]]", `[true,true,false,false,true,true]`},
		{"[exact + 2, exact > 9007199254740992.0, unsigned - 1, 9223372036854775807]", `[9007199254740995,true,18446744073709551614,9223372036854775807]`},
		{"[huge, huge == huge, huge > exact, string(huge)]", `[123456789012345678901234567890,true,true,"123456789012345678901234567890"]`},
		{"huge + 1", "error: integer beyond 64 bits"},
		{"exact * exact", "error: overflow"},
		{"n / 0", "error: division by zero"},
		{"n / 0.0", "error: not a number that JSON can hold"},
		{"[math.ceil(n), math.ceil(price), math.sqrt(4), math.greatest(n, price), math.isNaN(n)]", `[5,3,2,5,false]`},
		{"[[n, price, 3].sort(), [n, price].sortBy(x, -x), '%.2f'.format([n])]", `[[2.5,3,5],[5,2.5],"5.00"]`},
	})
}

func TestCELLibrary(t *testing.T) {
	t.Parallel()
	check(t, cel.Expression, [][2]string{
		{"[items.all(i, i.id > 0), items.exists_one(i, i.id == 2), items.filter(i, i.id > 1).map(i, i.tag)]", `[true,true,["q"]]`},
		{"{'d': 0, 'b': 0, 'e': 0, 'a': 0, 'c': 0, 'f': 0}.map(k, k).join()", `"abcdef"`},
		{".map(k, k).slice(0, 5)", `["REJECTED","a","a.b","base","dot"]`},
		{".transformList(k, v, k)[1] + string(a.transformMap(k, v, v + 1).b)", `"a2"`},
		{"[s.upperAscii(), s.split('/'), s.replace(' ', ''), s.matches('^x'), size(s), s.contains('y')]", `["X Y/Z",["x y","z"],"xy/z",true,5,true]`},
		{"[[[1], list].flatten().distinct(), lists.range(2), sets.contains([1, 2], list), list + list]", `[[1],[0,1],true,[1,1]]`},
		{"[base64.encode(bytes('a')), string(base64.decode('YQ==')), json.encode({'e': exact})]", `["YQ==","a","{\"e\":9007199254740993}"]`},
		{"cel.bind(e, [], [e + [e], e])", `[[[]],[]]`},
		{"[now, now + duration('1h'), now - now, now.getHours(), now.getHours('Local'), b'a']", `["2030-01-02T03:04:05Z","2030-01-02T04:04:05Z","0s",3,3,"YQ=="]`},
		{"{1: 2}", "error: keys that are not strings"},
		{"{list: 2}", "error: key cannot be of type list"},
	})
}

func TestBareWords(t *testing.T) {
	t.Parallel()
	ev, env := evaluator(t, patient()), envOf(map[string]any{"s": "auto-reject", "w": "REJECTED", "REJECTED": "auto-reject", "n": 1000, "l": []any{"2fa"}})
	for _, c := range []struct {
		text string
		want bool
		word string
	}{
		{".s == auto-reject", true, "auto-reject"},
		{"${ .w != REJECTED }", false, "REJECTED"},
		{".s == REJECTED", false, "REJECTED"},
		{".l[0]==2fa", true, "2fa"},
		{".s == REJECTED && true", true, ""},
		{".s == .REJECTED", true, ""},
		{"s == REJECTED", true, ""},
		{".w == 'REJECTED'", true, ""},
		{".n == 1000", true, ""},
		{".n == 1e3", true, ""},
		{".x == null", true, ""},
		{".x != false", true, ""},
	} {
		e, warning, err := cel.Condition(c.text)
		if err != nil {
			t.Fatal(c.text, err)
		}
		if got, err := ev.Eval(t.Context(), e, env); got != c.want {
			t.Errorf("%s = %v, %v", c.text, got, err)
		}
		if (warning == "") != (c.word == "") || c.word != "" && !strings.Contains(warning, "'"+c.word+"'") {
			t.Errorf("%s warns %q", c.text, warning)
		}
	}
	if _, _, err := jq.Condition(".w == REJECTED"); err == nil {
		t.Error("jq took a bare word")
	}
}

func TestURIs(t *testing.T) {
	t.Parallel()
	for _, scope := range []expr.Scope{jq, cel} {
		check(t, scope.URI, [][2]string{
			{"http://h/a%2Fb?q={\"a\":1}&{}", `"http://h/a%2Fb?q={\"a\":1}&{}"`},
			{"http://h/%2F/{s}/{n}?y={yes}&m={missing}{nothing}&d={a.b}", `"http://h/%2F/x%20y%2Fz/5?y=true&m=&d=dotted"`},
			{"http://h/${ .s }?u=${.base}", `"http://h/x%20y%2Fz?u=http%3A%2F%2Fh%2Fv1%3Fx%3D%252F"`},
			{"http://h/{text}/${ .list }", `"http://h/%24%7B%20.n%20%7D/%5B1%5D"`},
			{"{host}/{host}", `"http://h:1/p/http%3A%2F%2Fh%3A1%2Fp"`},
			{"${ .host }/${ .n }", `"http://h:1/p/5"`},
			{" ${ .base }\n", `"http://h/v1?x=%2F"`},
			{"${ .missing }", "error: a URI must be a string, but its type is null"},
			{"http://h/{a}", "error: its type is object"},
			{"http://h/{dots}/x", "error: path segment"},
			{"http://h/${ .dot }?q", "error: path segment"},
			{"http://h/{dot}{dot}", "error: path segment"},
			{"http://h/%2E{dot}/", "error: path segment"},
			{"http://h/..{missing}/", "error: path segment"},
			{"http://h/../{dots}x/{n}?p=/{dots}", `"http://h/../..x/5?p=/.."`},
		})
	}
}
