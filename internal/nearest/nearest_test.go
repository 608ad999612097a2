package nearest

import "testing"

func TestHint(t *testing.T) {
	known := []string{"then", "timeout", "idempotencyKey"}
	for name, want := range map[string]string{
		"tehn":            `; did you mean "then"?`,
		"TIMEOUT":         `; did you mean "timeout"?`,
		"idempotency_key": `; did you mean "idempotencyKey"?`,
		"colour":          "",
		"":                "",
	} {
		if got := Hint(name, known); got != want {
			t.Errorf("%q: got %q, want %q", name, got, want)
		}
	}
}
