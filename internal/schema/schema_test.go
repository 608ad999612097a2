package schema

import (
	"fmt"
	"strings"
	"sync"
	"testing"

	"github.com/light-workflow/light-workflow/internal/value"
)

func decode(t *testing.T, text string) any {
	t.Helper()
	v, err := value.Decode([]byte(text))
	if err != nil {
		t.Fatal(err)
	}
	return v
}

func compile(t *testing.T, text string) *Schema {
	t.Helper()
	s, err := Compile(decode(t, text))
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func TestCheck(t *testing.T) {
	t.Parallel()
	for _, c := range []struct{ schema, value, want string }{
		{`true`, `1`, ``},
		{`false`, `1`, `input is not allowed here`},
		{`{"type":"integer","maximum":18446744073709551617}`, `18446744073709551617`, ``},
		{`{"maximum":18446744073709551616}`, `18446744073709551617`, `input must be at most 18446744073709551616`},
		{`{"items":{"const":18446744073709551616}}`, `[18446744073709551616,18446744073709551617]`, `input[1] must be 18446744073709551616`},
		{`{"multipleOf":0.01}`, `19.99`, ``},
		{`{"multipleOf":1e-308}`, `1e308`, ``},
		{`{"type":"object"}`, `"{\"a\":1}"`, `input must be an object, but is a string that holds a JSON object; send the object itself, without encoding it as text`},
		{`{"required":["a b"],"properties":{"price":{}},"additionalProperties":false}`, `{"prcie":1,"x-a":1}`,
			`input["a b"] is required|input.prcie is not a known field; did you mean "price"?|input.x-a is not a known field`},
		{`{"enum":["gold","silver"]}`, `"Gold"`, `input must be "gold" or "silver"; did you mean "gold"?`},
		{`{"pattern":"^a","maxLength":3}`, `"hunter2"`, `input must have at most 3 characters|input must match the pattern ^a`},
		{`{"$schema":"http://json-schema.org/draft-07/schema#","format":"email"}`, `"hunter2"`, `input must be a valid email`},
		{`{"uniqueItems":true}`, `[{"a":1},2,{"a":1.0}]`, `input must not repeat an item, but [0] and [2] are equal`},
		{`{"oneOf":[{"type":"string"},{"type":"object"}]}`, `1`, `input must be an object or a string, not a number`},
		{`{"oneOf":[{"type":"string"},{"type":"object","required":["uri"]}]}`, `{}`, `input.uri is required`},
		{`{"oneOf":[{"required":["a"]},{"required":["b"]}]}`, `{}`, `input needs "a" or "b"`},
		{`{"oneOf":[{"required":["a"]},{"required":["b"]}]}`, `{"a":1,"b":1}`, `input cannot have both "a" and "b"`},
		{`{"items":{"items":{"propertyNames":{"maxLength":1}}}}`, `[[{"ab":1},{}]]`, `input[0][0].ab is not an allowed name`},
		{`{"properties":{"next":{"$ref":"#"}},"type":"object"}`, `{"next":{"next":1}}`, `input.next.next must be an object, not a number`},
	} {
		var got []string
		if p := compile(t, c.schema).Check("input", decode(t, c.value)); p != nil {
			for _, field := range p.Errors {
				got = append(got, field.Location+" "+field.Message)
			}
		}
		if strings.Join(got, "|") != c.want {
			t.Errorf("%s with %s:\n got %s\nwant %s", c.schema, c.value, strings.Join(got, "|"), c.want)
		}
	}
}

func TestCompileRefuses(t *testing.T) {
	t.Parallel()
	for text, want := range map[string]string{
		`"object"`:                              "a JSON Schema is an object",
		`{"type":"strnig"}`:                     "schema.type must be",
		`{"$ref":"#"}`:                          "refers to itself",
		`{"$ref":"#/$defs/none"}`:               "not found",
		`{"$ref":"file:///nowhere.json"}`:       "never loaded",
		`{"$schema":"http://127.0.0.1:1/meta"}`: "never loaded",
		`{"pattern":"(?=a)"}`:                   "schema.pattern must be a valid regex",
		`{"allOf":[` + strings.Repeat(`{},`, maxParts) + `{}]}`:         "limit of 5000 parts",
		`{"pattern":"` + strings.Repeat(`a{1000}`, 500) + `"}`:          "too large to compile",
		`{"properties":{"` + strings.Repeat(`a`, maxPointer) + `":{}}}`: "limit of 2048 bytes",
	} {
		if _, err := Compile(decode(t, text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.60s: got %v, want %q", text, err, want)
		}
	}
}

func TestWorkIsBounded(t *testing.T) {
	t.Parallel()
	fanOut := `{"$ref":"#/$defs/0","$defs":{`
	for i := range 25 {
		fanOut += fmt.Sprintf(`"%d":{"allOf":[%[2]s,%[2]s,%[2]s]},`, i, fmt.Sprintf(`{"$ref":"#/$defs/%d"}`, i+1))
	}
	for name, c := range map[string]struct{ schema, value string }{
		"fan-out":   {fanOut + `"25":{"type":"number"}}}`, `1`},
		"recursion": {`{"allOf":[{"items":{"$ref":"#"}},{"items":{"$ref":"#"}}]}`, strings.Repeat("[", 60) + strings.Repeat("]", 60)},
		"pattern":   {`{"pattern":"(a?){1000}b"}`, `"` + strings.Repeat("a", 1<<20) + `"`},
	} {
		if p := compile(t, c.schema).Check("input", decode(t, c.value)); p == nil || !p.IsLimit() {
			t.Errorf("%s: got %v, want a limit", name, p)
		}
	}
}

func TestErrorsAreBounded(t *testing.T) {
	t.Parallel()
	s, nulls := compile(t, `{"items":{"type":"string"}}`), make([]any, 1000)
	var group sync.WaitGroup
	for range 4 {
		group.Go(func() {
			p := s.Check("input", nulls)
			if len(p.Errors) != maxListed || p.Errors[10].Location != "input[10]" || !strings.HasSuffix(p.Detail, "and 997 more") {
				t.Errorf("got %+v", p)
			}
		})
	}
	group.Wait()
}

func TestWithDefaults(t *testing.T) {
	t.Parallel()
	for _, c := range []struct{ schema, value, want string }{
		{`{"properties":{"a":{"default":1},"b":{"default":18446744073709551617}}}`, `{"a":null}`, `{"a":null,"b":18446744073709551617}`},
		{`{"items":{"allOf":[{"$ref":"#/$defs/a"}]},"$defs":{"a":{"properties":{"n":{"default":0}}}}}`, `[{},{"n":2}]`, `[{"n":0},{"n":2}]`},
		{`{"properties":{"a":{"default":{},"properties":{"b":{"default":1}}}}}`, `{}`, `{"a":{"b":1}}`},
		{`{"properties":{"a":{"$ref":"#","default":{}}}}`, `{}`, `{"a":{}}`},
	} {
		v := decode(t, c.value)
		if got := value.Encode(compile(t, c.schema).WithDefaults(v)); string(got) != c.want {
			t.Errorf("%s: got %s, want %s", c.schema, got, c.want)
		}
		if after := value.Encode(v); string(after) != c.value {
			t.Errorf("%s: the value was changed to %s", c.schema, after)
		}
	}
}
