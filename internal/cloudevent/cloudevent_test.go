package cloudevent

import (
	"strings"
	"testing"

	"github.com/light-workflow/light-workflow/internal/value"
)

func TestCheck(t *testing.T) {
	t.Parallel()
	good := map[string]any{"specversion": "1.0", "id": "1", "source": "/shop", "type": "order.paid", "count": 3, "data": []any{}}
	if err := Check(good); err != nil {
		t.Error(err)
	}
	for name, bad := range map[string]any{
		"id": 1, "source": "", "specversion": "0.3", "type": "a\x00b", "time": "yesterday",
		"orderId": "1", "nested": map[string]any{}, "large": 1 << 40, "data_base64": "AA==",
	} {
		if err := Check(value.Merge(good, map[string]any{name: bad})); err == nil || !strings.Contains(err.Error(), name) {
			t.Errorf("%s: %v gave %v", name, bad, err)
		}
	}
}

func TestFromHTTP(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		contentType, body string
		binary            bool
		want              string
	}{
		{"application/cloudevents+json; charset=utf-8", `{"data": 9007199254740993}`, false, `[{"data":9007199254740993}]`},
		{"application/cloudevents-batch+json", `[{"id": "1"}, {"id": "2"}]`, false, `[{"id":"1"},{"id":"2"}]`},
		{"application/json", `{"a": 1}`, true, `[{"data":{"a":1},"datacontenttype":"application/json","specversion":"1.0","subject":"é 1"}]`},
		{"text/plain", "hello", true, `[{"data":"hello","datacontenttype":"text/plain","specversion":"1.0","subject":"é 1"}]`},
		{"image/png", "\xff", true, `[{"data_base64":"/w==","datacontenttype":"image/png","specversion":"1.0","subject":"é 1"}]`},
		{"text/plain", "hello", false, "send application/cloudevents+json"},
		{"application/cloudevents+json", "[]", false, "must be an object"},
	} {
		header := map[string][]string{"Content-Type": {c.contentType}}
		if c.binary {
			header["Ce-Specversion"], header["Ce-Subject"] = []string{"1.0"}, []string{"%C3%A9%201"}
		}
		events, err := FromHTTP(header, []byte(c.body))
		got := string(value.Encode(value.From(events)))
		if err != nil {
			got = err.Error()
		}
		if !strings.Contains(got, c.want) {
			t.Errorf("%s %s gave %s, want %s", c.contentType, c.body, got, c.want)
		}
	}
}
