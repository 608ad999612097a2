package form_test

import (
	"net/url"
	"testing"

	"github.com/light-workflow/light-workflow/api/client"
	"github.com/light-workflow/light-workflow/api/console/internal/form"
	"github.com/light-workflow/light-workflow/internal/schema"
	"github.com/light-workflow/light-workflow/internal/value"
)

const order = `{"type": "object", "required": ["id", "lines", "ship to"], "properties": {
	"id": {"type": "integer"}, "rush": {"type": "boolean"}, "at": {"type": "string", "format": "date-time"}, "extra": {},
	"tags": {"type": "array", "items": {"enum": ["a", 2]}}, "billTo": {"$ref": "#/$defs/address"}, "ship to": {"$ref": "#/$defs/address"},
	"lines": {"type": "array", "items": {"properties": {"price": {"type": "number", "minimum": 1}}}}},
	"$defs": {"address": {"type": "object", "required": ["city"], "properties": {"city": {"type": "string"}}}}}`

func decode(t *testing.T, text string) any {
	v, err := value.Decode([]byte(text))
	if err != nil {
		t.Fatal(err)
	}
	return v
}

func entered(t *testing.T, query string) url.Values {
	values, err := url.ParseQuery(query)
	if err != nil {
		t.Fatal(err)
	}
	return values
}

func errorsOf(f *form.Field, into map[string]any) map[string]any {
	if f.Error != "" {
		into[f.Name] = f.Error
	}
	for _, child := range f.Fields {
		errorsOf(child, into)
	}
	return into
}

func TestWhatIsEnteredBecomesTheValue(t *testing.T) {
	t.Parallel()
	for query, want := range map[string]string{
		"": `{"lines":[],"ship to":{}}`,
		"input/id=123456789012345678901234567890&input/rush=1&input/at=2026-03-01T09:30&input/tags=1&input/extra=[1]"://
		`{"at":"2026-03-01T09:30:00Z","extra":[1],"id":123456789012345678901234567890,"lines":[],"rush":false,"ship to":{},"tags":[2]}`,
		"input/lines=z&input/lines=blank&input/lines=a&input/lines/a/price=1.5&input/lines/z/price=7&input/ship%2Bto/city=A%0D%0AB"://
		`{"lines":[{"price":7},{"price":1.5}],"ship to":{"city":"A\nB"}}`,
	} {
		if got, ok := form.ForInput(decode(t, order), entered(t, query)).Read(); !ok || string(value.Encode(got)) != want {
			t.Errorf("%s gave %s", query, value.Encode(got))
		}
	}
}

func TestErrorsAreBesideTheirFields(t *testing.T) {
	t.Parallel()
	f := form.ForInput(decode(t, order), entered(t, "input/id=1,5&input/extra={"))
	if _, ok := f.Read(); ok || len(errorsOf(f, map[string]any{})) != 2 {
		t.Errorf("unreadable text gave %v", errorsOf(f, map[string]any{}))
	}

	compiled, err := schema.Compile(decode(t, order))
	if err != nil {
		t.Fatal(err)
	}
	f = form.ForInput(decode(t, order), entered(t, "input/lines=blank&input/lines=x&input/lines/x/price=0"))
	v, _ := f.Read()
	f.Blame(v, compiled.Check("input", v).Errors)
	if got := value.Keys(errorsOf(f, map[string]any{})); len(got) != 3 || got[0] != "input/id" || got[1] != "input/lines/x/price" || got[2] != "input/ship+to/city" {
		t.Errorf("got errors at %q", got)
	}
}

func TestASchemaThatHoldsItselfGivesAFormThatEnds(t *testing.T) {
	t.Parallel()
	f := form.ForInput(decode(t, `{"allOf": [{"$ref": "#"}], "properties": {"next": {"$ref": "#"}}}`), nil)
	for f.Kind == form.Object {
		f = f.Fields[0]
	}
	if f.Kind != form.JSON {
		t.Errorf("it ends in %s", f.Kind)
	}
}

func TestATasksModeChoosesItsControl(t *testing.T) {
	t.Parallel()
	options := []client.TaskOption{{Label: "A", Value: "a"}}
	for want, task := range map[form.Kind]client.Task{
		form.LongText: {Mode: "text"},
		form.Number:   {Mode: "text", Schema: map[string]any{"type": "number"}},
		form.Choice:   {Mode: "approval", Options: options},
		form.Choices:  {Mode: "multi-choice", Options: options},
		form.Object:   {Mode: "form", Schema: decode(t, order)},
		form.JSON:     {Mode: "object"},
		form.Upload:   {Mode: "file"},
	} {
		if got := form.ForTask(task, nil).Kind; got != want {
			t.Errorf("%s: want %s, got %s", task.Mode, want, got)
		}
	}
	if f := form.ForTask(client.Task{Mode: "text", Sensitive: true, Default: "***"}, nil); !f.Masked || f.Text != "" {
		t.Errorf("a sensitive task gave %+v", f)
	}
}

func TestWords(t *testing.T) {
	t.Parallel()
	for name, want := range map[string]string{"claimId": "Claim id", "ship_to": "Ship to", "baseURL": "Base URL", "MORE_INFO": "More info", "": ""} {
		if got := form.Words(name); got != want {
			t.Errorf("%s gave %q", name, got)
		}
	}
}
