package sdk

import (
	"testing"

	"github.com/light-workflow/light-workflow/internal/value"
)

func TestASchemaIsClosedOnlyIfThatLosesNoAnswer(t *testing.T) {
	t.Parallel()
	for text, want := range map[string]string{
		`{"type":"array","maxItems":3,"items":{"type":"string","enum":["a"]}}`:             `{"items":{"enum":["a"],"type":"string"},"type":"array"}`,
		`{"type":"object","properties":{"a":{"type":"number","minimum":1}}}`:               `{"additionalProperties":false,"properties":{"a":{"type":"number"}},"required":[],"type":"object"}`,
		`{"type":"object","properties":{"a":{"type":"object"}}}`:                           ``,
		`{"type":"object","properties":{"a":{"type":"null"}},"required":["b"]}`:            ``,
		`{"type":"object","properties":{"a":{"type":"null"}},"additionalProperties":true}`: ``,
		`{"type":"array","items":{"$ref":"#"}}`:                                            ``,
	} {
		schema, _ := value.Decode([]byte(text))
		if got := closed(schema, false); (got == nil) != (want == "") || got != nil && string(value.Encode(got)) != want {
			t.Errorf("%s became %s", text, value.Encode(got))
		}
	}
}
