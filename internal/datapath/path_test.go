package datapath

import (
	"context"
	"errors"
	"strings"
	"testing"

	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/value"
)

const document = `{"a":{"b":[10,20,{"c":null}]}, "x-y":1, "k/~":2, "0":"zero", "limit":15, "$ref":3,
	"rows":[{"id":9007199254740992,"n":"even"},{"id":9007199254740993,"n":"odd"},{"id":99999999999999999999,"n":"a == b","t":[1,2]}]}`

func TestSelect(t *testing.T) {
	t.Parallel()
	root, _ := value.Decode([]byte(document))
	for text, want := range map[string]string{
		"a.b[0]": "[10]", ".a.b[-2]": "[20]", "a.b.1": "[20]", "/a/b/1": "[20]", "$.a.b[1]": "[20]", "$['x-y']": "[1]",
		"x-y": "[1]", "/k~1~0": "[2]", "/0": `["zero"]`, "$ref": "[3]", "a.b[2].c": "[null]",
		"[0]": "[]", "$[0]": "[]", "a.b[3]": "[]", "/a/b/01": "[]", "/a/b/-1": "[]", "$.a.b['0']": "[]", "a.b[0].c": "[]",

		"rows[*].n": `["even","odd","a == b"]`, "$.a.b[:2]": "[10,20]", "$..c": "[null]", "$.a.b[1,0]": "[20,10]",
		"$.rows[2].*":                                 `[99999999999999999999,"a == b",[1,2]]`,
		"$.a.b[?@ > $.limit]":                         "[20]",
		"$.rows[?@.id == 9007199254740993].n":         `["odd"]`,
		"$.rows[?@.id > 9007199254740992].n":          `["odd","a == b"]`,
		"$.rows[?@.n == 'a == b'].t[0]":               "[1]",
		"$.rows[?!@.t && !(@.n == 'odd')].n":          `["even"]`,
		"$.rows[?@.t[?@ == 2] || (@.n < 'f')].t":      "[[1,2]]",
		"$.rows[?$.limit].t":                          "[[1,2]]",
		"$.rows[?match(@.n, 'o|even')].n":             `["even"]`,
		"$.rows[?search(@.n, 'd')].n":                 `["odd"]`,
		"$.rows[?match(@.n, @.missing)]":              "[]",
		"$.rows[?count(@.t[*]) == 2].n":               `["a == b"]`,
		"$.rows[?length(@.n) == 3 && @.no == @.ne].n": `["odd"]`,
	} {
		p, err := Parse(text)
		if err != nil {
			t.Errorf("%s: %v", text, err)
			continue
		}
		if got, err := p.Select(t.Context(), root); err != nil || value.Text(got) != want {
			t.Errorf("%s: got %v, %v; want %s", text, got, err, want)
		}
	}
}

func TestBadPaths(t *testing.T) {
	t.Parallel()
	for _, text := range []string{"", "a[", "a.", "$.a[?]", "/a~2", "$[?order(1,2)==0]", "$[?count(@..a..b)>0]",
		"$[?count(@[*,*])>0]", "$[?value($[?@.a])==0]", strings.Repeat("a", maxBytes+1)} {
		if _, err := Parse(text); err == nil {
			t.Errorf("%q was accepted", text)
		}
	}
}

func TestSelectIsBounded(t *testing.T) {
	t.Parallel()
	var root any = 1
	for range 12 {
		root = []any{root}
	}
	for _, text := range []string{"$" + strings.Repeat("[*,*,*,*,*,*,*,*]", 10), "$[?@" + strings.Repeat("[0,0,0,0,0,0,0,0]", 10) + "]"} {
		p, _ := Parse(text)
		if _, err := p.Select(t.Context(), root); err == nil || !problem.From(err).IsLimit() {
			t.Errorf("%s: got %v", text, err)
		}
		ctx, cancel := context.WithCancel(t.Context())
		cancel()
		if _, err := p.Select(ctx, root); !errors.Is(err, context.Canceled) {
			t.Errorf("%s: got %v", text, err)
		}
	}
}

func TestWith(t *testing.T) {
	t.Parallel()
	const original = `{"a":[1,{"b":2}]}`
	root, _ := value.Decode([]byte(original))
	for text, want := range map[string]string{
		"$": "9", "a[-1].b": `{"a":[1,{"b":9}]}`, "/x/y": `{"a":[1,{"b":2}],"x":{"y":9}}`,
		"a[2]": "", "a[0].b": "", "x[0]": "", "a[*]": "",
	} {
		p, _ := Parse(text)
		if got, ok := p.With(root, 9); ok != (want != "") || ok && value.Text(got) != want || value.Text(root) != original {
			t.Errorf("%s: got %v, %v, and left %v", text, got, ok, root)
		}
	}
}
