package rules

import (
	"fmt"
	"net/http"
	"os"
	"strings"
	"testing"

	"github.com/light-workflow/light-workflow/internal/identity"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/value"
)

func accounts(t testing.TB, prefix string) *Book {
	t.Helper()
	text, err := os.ReadFile("testdata/accounts.yaml")
	if err != nil {
		t.Fatal(err)
	}
	return bookOf(t, append([]byte(prefix), text...))
}

func call(endpoint string, roles ...string) Request {
	return Request{Caller: identity.Principal{Tenant: "t", User: "ann", Roles: roles}, Endpoint: endpoint}
}

func transfer(amount any, roles ...string) Request {
	request := call("transfer", roles...)
	request.Arguments = map[string]any{"amount": amount}
	return request
}

func status(err error) int {
	if err == nil {
		return 200
	}
	return problem.From(err).Status
}

func TestAdmit(t *testing.T) {
	t.Parallel()
	anyRule, allRules := accounts(t, ""), accounts(t, "accessRuleLogic: all\n")
	claiming := call("/accounts@get")
	claiming.Claims = map[string]any{"role": "teller", "roles": []any{"teller"}}
	for _, c := range []struct {
		request  Request
		any, all int
	}{
		{call("/accounts@get", "other", "teller"), 200, 200},
		{call("/accounts/7/cards@GET", "teller"), 200, 200},
		{call("/accounts@get", "tell"), 403, 403},
		{call("/accounts@get", "chief teller"), 403, 403},
		{call("/accounts@get"), 403, 403},
		{claiming, 403, 403},
		{call("/accounts@post", "teller"), 403, 403},
		{call("/accountsX@get", "teller"), 403, 403},
		{call("", "teller"), 403, 403},
		{call("/accounts/7/close@post", "teller"), 403, 403},
		{call("/accounts/7/close@post", "manager"), 200, 200},
		{call("/accounts/{number}/close@post", "manager"), 200, 200},
		{call("/accounts/test/close@post"), 200, 200},
		{call("/public/a@get"), 200, 200},
		{call("/public/a/raw@get"), 403, 403},
		{call("/public/../accounts@get"), 403, 403},
		{call("/public/%2e%2e%2Faccounts@get"), 403, 403},
		{transfer(5), 200, 403},
		{transfer(500), 403, 403},
		{transfer(5, "manager"), 200, 200},
		{transfer("5"), 400, 403},
		{transfer("5", "manager"), 200, 400},
	} {
		for book, want := range map[*Book]int{anyRule: c.any, allRules: c.all} {
			if admission, err := book.Admit(t.Context(), c.request); status(err) != want || (admission == nil) == (err == nil) {
				t.Errorf("%+v (all: %v): got %v, want %d", c.request, book == allRules, err, want)
			}
		}
	}
}

func TestARequestIsTransformedInACopy(t *testing.T) {
	t.Parallel()
	request := call("/accounts@get", "teller")
	request.Arguments = map[string]any{"a": 1}
	request.Headers = http.Header{"X-Channel": {"branch"}, "Authorization": {"Bearer x"}}
	admission, err := accounts(t, "").Admit(t.Context(), request)
	if err != nil {
		t.Fatal(err)
	}
	got := value.Text([]any{admission.Arguments, request.Arguments, admission.facts["headers"], admission.Edition.Revision})
	if want := `[{"a":1,"source":"branch"},{"a":1},{"x-channel":"branch"},1]`; got != want {
		t.Errorf("got %s", got)
	}
}

func TestRespond(t *testing.T) {
	t.Parallel()
	const (
		first = `{"balance":50,"id":1,"owner":"bob","status":"OPEN"}`
		rows  = `[` + first + `,{"balance":9007199254740993,"id":2,"owner":"ann","status":"OPEN"},{"id":3}]`
	)
	book := accounts(t, "")
	for _, c := range []struct{ roles, body, want string }{
		{"teller", rows, `[{"id":1,"status":"OPEN"}]`},
		{"customer", rows, `[{"balance":9007199254740993,"id":2}]`},
		{"auditor", rows, rows},
		{"auditor teller", rows, `[{"id":1,"status":"OPEN"}]`},
		{"intern", rows, `[]`},
		{"teller", `{"items":` + rows + `}`, `{"items":[{"id":1,"status":"OPEN"}]}`},
		{"teller", first, `{"id":1,"status":"OPEN"}`},
		{"customer", first, "403"},
		{"teller", `{"items":` + rows + `,"secret":1}`, "403"},
		{"teller", `[[` + first + `]]`, "400"},
		{"teller", `null`, "400"},
		{"teller", `not JSON`, "400"},
	} {
		admission, err := book.Admit(t.Context(), call("/accounts@get", strings.Fields(c.roles)...))
		if err != nil {
			t.Fatal(err)
		}
		bodies := []any{c.body}
		if decoded, err := value.Decode([]byte(c.body)); err == nil {
			bodies = append(bodies, decoded)
		}
		for _, body := range bodies {
			got, err := admission.Respond(t.Context(), 200, body)
			if err != nil && (got != nil || fmt.Sprint(status(err)) != c.want) ||
				err == nil && (value.Text(got) != c.want || value.TypeName(got) != value.TypeName(body)) {
				t.Errorf("%s on %s: got %v, %v", c.roles, c.body, got, err)
			}
		}
	}
}

func TestRowPredicates(t *testing.T) {
	t.Parallel()
	input := parse(t, `{auditInfo: {subject_claims: {ClaimsMap: {grp: "a,b", regions: [eu]}}},
	  responseBody: {total: 3, data: [{id: 1, n: 10, on: true, region: eu}, {id: 2, n: 9, on: false, region: us}, {id: 3}]}}`)
	for predicate, want := range map[string]string{
		`n, operator: ">", colValue: "9"`: "1", `n, operator: "<>", colValue: 10`: "2", `n, operator: "!=", colValue: ten`: "",
		`n, operator: in, colValue: "9"`: "2", `n, operator: NOT IN, colValue: "9, 11"`: "1", `on, operator: "=", colValue: "false"`: "2",
		`region, operator: in, colValue: "@regions"`: "1", `region, operator: "!=", colValue: "@missing"`: "",
		`region, operator: "!=", colValue: "@regions"`: "",
	} {
		report := try(t, "actions: [{actionRef: ResponseRowFilterAction, actionValues: {path: data, row: {group: {b: [{colName: "+predicate+"}]}}}}]", input)
		got := ""
		for _, row := range value.At(report.Context, "responseBody", "data").([]any) {
			got += value.Text(value.At(row, "id"))
		}
		if got != want {
			t.Errorf("%s: got rows %q, want %q", predicate, got, want)
		}
	}
}
