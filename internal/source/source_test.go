package source

import (
	"encoding/binary"
	"fmt"
	"strings"
	"testing"
	"unicode/utf16"

	"github.com/light-workflow/light-workflow/internal/limits"
	"github.com/light-workflow/light-workflow/internal/schema"
	"github.com/light-workflow/light-workflow/internal/value"
)

func mustParse(t *testing.T, text string) *Document {
	t.Helper()
	document, err := Parse("f", []byte(text), limits.Default())
	if err != nil {
		t.Fatalf("%q: %v", text, err)
	}
	return document
}

func TestValues(t *testing.T) {
	for text, want := range map[string]string{
		"":                      `null`,
		"---\na: 1\n---\n# end": `{"a":1}`,
		"[yes, no, on, Y, 2024-01-02, 1_000, 12:30, '1', !!str 2]": `["yes","no","on","Y","2024-01-02","1_000","12:30","1","2"]`,
		"[010, 0x1F, 0o17, +1, 1e3, .5, 2.0, ~, TRUE, !!int '3']":  `[10,31,15,1,1000,0.5,2,null,true,3]`,
		"- 9007199254740993\n- -123456789012345678901234567890":    `[9007199254740993,-123456789012345678901234567890]`,
		`a: "x\0y"`:       `{"a":"x\u0000y"}`,
		"200: a\ntrue: b": `{"200":"a","true":"b"}`,
		"&k a: 1\nb: *k":  `{"a":1,"b":"a"}`,
		"a: &a {x: 1, y: 1}\nb: {y: 2, <<: [*a, {x: 3, z: 3}]}":      `{"a":{"x":1,"y":1},"b":{"x":1,"y":2,"z":3}}`,
		"{\n\t\"a\": \"\\ud83d\\ude00\\/\\\"\",\n\t\"<<\":[1,{}]\n}": `{"<<":[1,{}],"a":"😀/\""}`,
	} {
		if got := value.Encode(mustParse(t, text).Value); string(got) != want {
			t.Errorf("%q: got %s, want %s", text, got, want)
		}
	}
}

func TestMistakes(t *testing.T) {
	bomb := "a0: &a0 [x, x]\n"
	for i := 1; i < 40; i++ {
		bomb += fmt.Sprintf("a%d: &a%[1]d [*a%[2]d, *a%[2]d]\n", i, i-1)
	}
	deep := strings.Repeat("[", 40) + "%s" + strings.Repeat("]", 40)
	for _, c := range []struct{ file, text, want string }{
		{"f", "a: 1\nb: 2\na: 3\nb: 4", "f:3:1: the key \"a\" is repeated; it is first on line 1\nf:4:1: the key \"b\""},
		{"f", `{"é": 1, "é": 2}`, `f:1:10: the key "é" is repeated`},
		{"f", "a: 1\r\nb: caf\xe9", "f:2:7: the byte 0xE9 is not valid UTF-8"},
		{"f", "\xff\xfea\x00\n\x00\x00\xd8a\x00", "f:2:1: the file is not valid UTF-16"},
		{"f", "a: 1\nb: \x01", "f:2:4: YAML cannot hold the character U+0001"},
		{"f", "a: &a [*a]", "f:1:8: the alias *a is inside its own anchor"},
		{"f", "a: &a {<<: *a}", "inside its own anchor"},
		{"f", bomb, "with its aliases expanded, the file passes the limit of 2097152 bytes"},
		{"f", strings.Repeat("[", 65) + strings.Repeat("]", 65), "f:1:65: this is nested 65 deep, and the limit is 64"},
		{"f", "a: &a " + fmt.Sprintf(deep, "") + "\nb: " + fmt.Sprintf(deep, "*a"), "nested 81 deep"},
		{"f", strings.Repeat("#", 2<<20+1), "the file has 2097153 bytes, and the limit is 2097152"},
		{"f", "a: 1\n---\nb: 2", "f:2:1: a second YAML document"},
		{"f", "a:\n\tb: 1", "indent with spaces"},
		{"f", "cron: */5 * * * *", "starts with * in quotes"},
		{"f", "a: ${ {b: 1} }", "put an expression in quotes"},
		{"f", "a:\n  b:\u00a01\n  c: 2", "no-break space"},
		{"f", "```yaml\na: 1\n```", "Markdown fence"},
		{"f", "a: {{ b }}", "a key must be text"},
		{"f", "a: .inf\nb: 1e999", "f:2:4: 1e999 is not a number"},
		{"f", "a: !env HOME", "the YAML tag !env"},
		{"f", "<<: 1", "merges an object"},
		{"f.json", "{\n\"a\": 1,\n}", "f.json:3:1: not valid JSON"},
		{"f.json", "[1, ]", "remove the comma"},
		{"f.json", "// note\n{}", "JSON has no comments"},
	} {
		if _, err := Parse(c.file, []byte(c.text), limits.Default()); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%.40q: got %v, want %q", c.text, err, c.want)
		}
	}
}

func TestCleanGivesTheSameBytes(t *testing.T) {
	const want = "a: é😀\nb: |\n  c\n"
	for _, text := range []string{want, "\ufeff" + want, strings.ReplaceAll("\ufeff"+want, "\n", "\r\n"), strings.ReplaceAll(want, "\n", "\r")} {
		saved := [][]byte{[]byte(text)}
		for _, order := range []binary.ByteOrder{binary.LittleEndian, binary.BigEndian} {
			narrow, _ := binary.Append(nil, order, utf16.Encode([]rune(text)))
			wide, _ := binary.Append(nil, order, []rune(text))
			saved = append(saved, narrow, wide)
		}
		for _, text := range saved {
			if got, err := Clean(text); string(got) != want || err != nil {
				t.Errorf("%q: got %q, %v", text, got, err)
			}
		}
	}
}

func TestMistakeInside(t *testing.T) {
	for text, want := range map[string]string{
		"a: é + X":              "f:1:8",
		`a: 'it''s X'`:          "f:1:11",
		`{"a": "\"b\"\n X"}`:    "f:1:16",
		"a: >-\n  b\n  c X\n":   "f:3:5",
		`a: "\u00e9 is lost X"`: "f:1:4",
	} {
		node := mustParse(t, text).At("a")
		if got := node.MistakeInside(strings.Index(node.Text(), "X"), "here").Location(); got != want {
			t.Errorf("%q: got %s, want %s", text, got, want)
		}
	}
}

func TestCheck(t *testing.T) {
	format, err := schema.Compile(mustParse(t, `
additionalProperties: false
properties:
  name: {type: string}
  version: {pattern: '^\d+$', title: a whole number}
  servers:
    items:
      oneOf:
        - type: string
        - {type: object, required: [uri], properties: {uri: {}, port: {type: integer}}, additionalProperties: false}
`).Value)
	if err != nil {
		t.Fatal(err)
	}
	got := mustParse(t, "x-note: free\nversion: one\nname: 1\nservers:\n  - {uri: a, x-b: 1}\n  - {url: a}\n  - 3\n").Check(format)
	const want = `f:2:10: version must be a whole number
f:3:7: name must be a string, not a number; put it in quotes
f:6:5: servers[1].uri is required
f:6:6: servers[1].url is not a known field; did you mean "uri"?
f:7:5: servers[2] must be an object or a string, not a number`
	if got.Error() != want {
		t.Errorf("got\n%v", got)
	}
}

func FuzzParse(f *testing.F) {
	for _, seed := range []string{"a: &a [1, {b: 'c'}]\n<<: {d: *a}", `{"a": ["\n", 1e3]}`, "\xff\xfea\x00"} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, text []byte) {
		document, err := Parse("f", text, limits.Default())
		if err != nil {
			return
		}
		if again := mustParse(t, string(value.Encode(document.Value))); !value.Equal(again.Value, document.Value) {
			t.Errorf("as JSON it reads %v, not %v", again.Value, document.Value)
		}
	})
}
