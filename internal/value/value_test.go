package value

import (
	"math"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/light-workflow/light-workflow/internal/limits"
	"github.com/light-workflow/light-workflow/internal/problem"
)

func TestNumbersAndTextSurviveStorage(t *testing.T) {
	t.Parallel()
	for text, want := range map[string]string{
		`9007199254740993`:                `9007199254740993`,
		`-123456789012345678901234567890`: `-123456789012345678901234567890`,
		`5.0`:                             `5`,
		`1e20`:                            `1e+20`,
		`0.10`:                            `0.1`,
		`"a\u0000\"\\\n<😀"`:               `"a\u0000\"\\\n<😀"`,
		` {"b": [], "a": {}} `:            `{"a":{},"b":[]}`,
	} {
		v, err := Decode([]byte(text))
		if got := string(Encode(v)); err != nil || got != want {
			t.Errorf("%s gave %s, %v", text, got, err)
		}
		if again, err := Decode(Encode(v)); err != nil || !reflect.DeepEqual(again, v) {
			t.Errorf("%s was %#v, and came back as %#v", text, v, again)
		}
	}
	for _, text := range []string{``, `1 2`, `{}}`, `1e999`, strings.Repeat("9", maxDigits+1)} {
		if _, err := Decode([]byte(text)); err == nil {
			t.Errorf("%.20q was accepted", text)
		}
	}
}

func TestAdmit(t *testing.T) {
	t.Parallel()
	meter := NewMeter(limits.Limits{ValueBytes: 2000, ValueDepth: 3})
	large := []any{[]any{strings.Repeat("x", 1000)}}
	given := map[string]any{"large": large, "whole": 2.0, "bad\xff": "bad\xff"}
	got, err := meter.Admit(given)
	if err != nil || At(got, "whole") != 2 || At(got, "bad\uFFFD") != "bad\uFFFD" || !Same(At(got, "large"), large) || given["whole"] != 2.0 {
		t.Errorf("got %v, %v", got, err)
	}
	if size := meter.Size(got); size != len(Encode(got)) {
		t.Errorf("the size is %d, and the JSON has %d bytes", size, len(Encode(got)))
	}
	// What the meter remembers counts each time it appears, and at the depth where it does.
	for want, v := range map[string]any{"2015 bytes": []any{large, large}, "4 deep": []any{[]any{large}}} {
		if _, err := meter.Admit(v); problem.As(err) == nil || !problem.As(err).IsLimit() || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want a limit that says %s", err, want)
		}
	}
	if _, err := meter.Admit(math.NaN()); err == nil {
		t.Error("NaN was admitted")
	}
}

func TestASharedStructureCannotStallTheMeter(t *testing.T) {
	t.Parallel()
	var v any
	for range 200 {
		v = []any{v, v}
	}
	if _, err := NewMeter(limits.Default()).Admit(v); err == nil {
		t.Error("2^200 items were admitted")
	}
}

func TestFromAndInto(t *testing.T) {
	t.Parallel()
	type inner struct {
		At time.Time `json:"at,omitzero"`
	}
	type outer struct {
		inner
		Items  []inner     `json:"items"`
		ByLane map[int]any `json:"byLane"`
		Flag   any         `json:"flag,omitempty"`
		None   *inner      `json:"none,omitempty"`
	}
	want := outer{inner: inner{time.Unix(1, 0).UTC()}, Items: []inner{{}}, ByLane: map[int]any{2: nil}, Flag: false}
	var got outer
	if err := Into(From(want), &got); err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("%s gave %+v, %v", Encode(From(want)), got, err)
	}
	err := Into(map[string]any{"items": []any{map[string]any{"at": 1}}}, &got)
	if err == nil || err.Error() != "items[0].at must be a string, but its type is number" {
		t.Errorf("got %v", err)
	}
}
