package duration

import (
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/light-workflow/light-workflow/internal/value"
)

func parseJSON(t *testing.T, text string) (time.Duration, error) {
	t.Helper()
	v, err := value.Decode([]byte(text))
	if err != nil {
		t.Fatal(err)
	}
	return Parse(v)
}

func TestParse(t *testing.T) {
	for text, want := range map[string]time.Duration{
		`"PT0S"`:                            0,
		`"PT010S"`:                          10 * time.Second,
		`"PT0,25S"`:                         250 * time.Millisecond,
		`"P1Y1M1W1DT1H1M1.5S"`:              403*day + time.Hour + 61500*time.Millisecond,
		`"P100Y"`:                           longest,
		`{"minutes": 1.5}`:                  90 * time.Second,
		`{"days": 2, "milliseconds": 1001}`: 48*time.Hour + 1001*time.Millisecond,
	} {
		if got, err := parseJSON(t, text); got != want || err != nil {
			t.Errorf("%s: got %v, %v; want %v", text, got, err, want)
		}
	}
}

func TestParseRefuses(t *testing.T) {
	for text, want := range map[string]string{
		`"P"`: "ISO 8601", `"P1DT"`: "ISO 8601", `"30s"`: "ISO 8601", `30`: "its type is",
		`"-PT1S"`: "negative", `{"seconds": -1}`: "negative",
		`"P100YT1S"`: "100 years", `{"days": 1e300}`: "100 years", `"PT99999999999999999999S"`: "100 years",
		`{}`: "fields are", `{"weeks": 1}`: "fields are", `{"days": "1"}`: "must be a number",
	} {
		if _, err := parseJSON(t, text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", text, err, want)
		}
	}
}

func TestFormatIsReadBack(t *testing.T) {
	if got := Format(day + 10*time.Second); got != "P1DT10S" {
		t.Errorf("got %s", got)
	}
	rapid.Check(t, func(t *rapid.T) {
		want := time.Duration(rapid.Int64Range(0, int64(longest)).Draw(t, "nanoseconds"))
		if got, err := Parse(Format(want)); got != want || err != nil {
			t.Fatalf("%s: got %v, %v", Format(want), got, err)
		}
	})
}
