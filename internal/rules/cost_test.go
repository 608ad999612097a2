package rules

import (
	"strings"
	"testing"

	"github.com/light-workflow/light-workflow/internal/value"
)

var claimsOnly = map[string]string{
	"native": "conditions: [{operand: auditInfo.subject_claims.ClaimsMap.role, operator: inList, expected: [teller, manager]}]",
	"cel":    inCEL(Strict, `auditInfo.subject_claims.ClaimsMap.role in ["teller", "manager"]`),
	"action": "actions: [{actionRef: RoleBasedAccessControlAction, actionValues: {roles: teller}}]",
}

func tellerWith(body any) map[string]any {
	return value.Merge(call("e", "teller").facts(), map[string]any{"responseBody": body})
}

// megabyte is 10,000 rows of about 100 bytes.
func megabyte() any {
	rows := make([]any, 10_000)
	for i := range rows {
		rows[i] = map[string]any{"id": i, "note": strings.Repeat("x", 85)}
	}
	return rows
}

// A value that is not JSON is an error to whatever converts it, and a cycle has no end.
func TestARuleDoesNotTouchWhatItDoesNotRead(t *testing.T) {
	t.Parallel()
	body := map[string]any{"channel": make(chan int)}
	body["self"] = body
	for name, fields := range claimsOnly {
		rule, _ := bookOf(t, one(fields)).Rule("r")
		if decision, err := rule.Evaluate(t.Context(), tellerWith(body)); !decision.Passed || !value.Same(decision.Context["responseBody"], body) {
			t.Errorf("%s: got %v", name, err)
		}
	}
}

func BenchmarkClaimsOnly(b *testing.B) {
	for _, name := range []string{"native", "cel", "action"} {
		rule, _ := bookOf(b, one(claimsOnly[name])).Rule("r")
		for i, body := range []any{nil, megabyte()} {
			input := tellerWith(body)
			b.Run(name+[]string{"/no-body", "/1MB-body"}[i], func(b *testing.B) {
				b.ReportAllocs()
				for b.Loop() {
					if decision, err := rule.Evaluate(b.Context(), input); !decision.Passed {
						b.Fatal(err)
					}
				}
			})
		}
	}
}
