package terminal

import (
	"strings"
	"testing"
	"time"

	"github.com/light-workflow/light-workflow/api/client"
	"github.com/light-workflow/light-workflow/internal/value"
)

const hostile = "é\x1b[2J\t\r\n\x00\x7f\u009b\u202e\u2028"

func TestTableEscapesAndAligns(t *testing.T) {
	t.Parallel()
	var out strings.Builder
	if err := (Table{{"ID", "BY"}, {"12345", hostile}}).write(&out); err != nil {
		t.Fatal(err)
	}
	if want := "ID     BY\n12345  " + `é\x1b[2J\t\r\n\x00\x7f\u009b\u202e\u2028` + "\n"; out.String() != want {
		t.Errorf("got %q, want %q", &out, want)
	}
}

func TestJSONIsSafeAndTheSameValue(t *testing.T) {
	t.Parallel()
	var out strings.Builder
	if err := (&Printer{Out: &out}).JSON(hostile); err != nil {
		t.Fatal(err)
	}
	text := strings.TrimSuffix(out.String(), "\n")
	if got, err := value.Decode([]byte(text)); err != nil || got != hostile || strings.ContainsFunc(text, acts) {
		t.Errorf("%q decodes to %q, %v", text, got, err)
	}
}

func TestSteps(t *testing.T) {
	t.Parallel()
	var out strings.Builder
	steps := (&Printer{Err: &out}).Steps()
	start := time.Date(2030, 1, 1, 0, 0, 0, 0, time.UTC)
	show := func(second int, execution int64, kind, name, data string) {
		parsed, _ := value.Decode([]byte(data))
		at := start.Add(time.Duration(second) * time.Second)
		steps.Show(client.Event{Time: at, Execution: execution, Type: "task." + kind, Task: "/" + name, Name: name, Data: parsed.(map[string]any)})
	}
	show(0, 2, "started", "outer", `{"parent": 1}`)
	show(0, 3, "started", "pick", `{"parent": 2}`)
	show(0, 3, "completed", "pick", `{"case": "low"}`)
	show(0, 5, "skipped", "maybe", `{"parent": 2}`)
	show(0, 6, "started", "nap", `{"parent": 2}`)
	show(0, 6, "waiting", "nap", `{"until": "2030-01-01T00:00:05Z"}`)
	show(2, 6, "cancelled", "nap", `{}`)
	show(2, 2, "faulted", "outer", `{"error": {"detail": "too slow"}}`)
	want := `→ outer
  ✓ pick  case low
  - maybe  skipped
  → nap
  … nap  waits 5s
  - nap  cancelled
✗ outer  too slow
`
	if out.String() != want {
		t.Errorf("got\n%swant\n%s", &out, want)
	}
}
