package api_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/light-workflow/light-workflow/api/client"
	"github.com/light-workflow/light-workflow/api/internal/apitest"
	"github.com/light-workflow/light-workflow/internal/gateway"
	"github.com/light-workflow/light-workflow/internal/identity"
	"github.com/light-workflow/light-workflow/internal/value"
)

const (
	asTool = "metadata: {lightWorkflow: {tool: true}}\n"
	sum    = asTool + `
input: {schema: {document: {required: [a], properties: {a: {type: integer}, b: {type: integer, default: 1}, slowly: true}}}}
output: {schema: {document: {type: object, required: [sum], properties: {sum: {$ref: '#/$defs/n'}}, $defs: {n: {type: integer}}}}}
do: [{check: {if: .slowly, ask: {prompt: Sure, mode: confirm}}}, {add: {set: {sum: '${ $context.a + $context.b }'}}}]`
)

func TestAWorkflowIsATool(t *testing.T) {
	t.Parallel()
	b := newToolBank(t, nil)
	b.Publish("sum", sum)
	b.Publish("plain", echoes)
	b.Publish("tellers", "metadata: {lightWorkflow: {tool: true, startRoles: [teller]}}\n"+waits)
	b.Publish("faults", asTool+"do: [{no: {raise: {error: {type: 'https://example.com/no', status: 409, title: Too late}}}}]")
	wantText(t, toolNames(t, b.teller, `{}`, false), "test_faults test_sum test_tellers")
	wantText(t, toolNames(t, b.customer, `{}`, false), "test_faults test_sum")

	wantText(t, toolOutput(t, b.customer, "test_sum", `{"a": 9007199254740993}`), `{"sum":9007199254740994}`)
	wantCode(t, callTool(t, b.customer, "test_sum", `{"a": "1"}`), gateway.InvalidArguments, "arguments.a")
	wantCode(t, callTool(t, b.customer, "test_plain", `{}`), gateway.NoSuchTool, "test_plain")
	wantCode(t, callTool(t, b.customer, "test.sum", `{}`), gateway.NoSuchTool, "test.sum")
	wantCode(t, callTool(t, b.customer, "test_tellers", `{}`), gateway.Denied, "teller")
	if reply := callTool(t, b.customer, "test_faults", `{}`); reply.At("result", "isError") != true || !strings.Contains(reply.Body, "Too late") {
		t.Errorf("got %s", reply.Body)
	}

	handle := toolOutput(t, b.teller, "test_tellers", `{}`, "Idempotency-Key", "once")
	wantText(t, value.At(toolOutput(t, b.teller, "test_tellers", `{}`, "Idempotency-Key", "once"), "instanceId"), value.Text(value.At(handle, "instanceId")))
	id := fmt.Sprintf(`{"instanceId": %q}`, value.At(handle, "instanceId"))
	wantCode(t, callTool(t, b.customer, "workflow_cancel_instance", id), gateway.Denied, "whoever started it")
	wantText(t, value.At(toolOutput(t, b.teller, "workflow_get_instance", id), "status"), "waiting")
	wantText(t, value.At(toolOutput(t, b.teller, "workflow_cancel_instance", id), "status"), "cancelled")
}

func TestAnAgentAnswersOnlyWhereTheAskAllowsIt(t *testing.T) {
	t.Parallel()
	b := newToolBank(t, nil)
	b.Publish("sum", sum)
	b.Publish("accounts", asTool+"do: [{go: {ask: {prompt: Go, mode: confirm, allowAgents: true}}}, {give: {set: {items: "+accounts+"}}}]")
	answer := func(handle any) string {
		return fmt.Sprintf(`{"taskId": %q, "value": true}`, value.At(value.At(handle, "waitingOn").([]any)[0], "id"))
	}
	forPeople, forAgents := toolOutput(t, b.teller, "test_sum", `{"a": 1, "slowly": true}`), toolOutput(t, b.teller, "test_accounts", `{}`)
	if listed := value.At(toolOutput(t, b.teller, "workflow_list_tasks", `{}`), "items").([]any); len(listed) != 1 || value.At(listed[0], "name") != "go" {
		t.Errorf("got %v", listed)
	}
	wantCode(t, callTool(t, b.teller, "workflow_answer_task", answer(forPeople)), gateway.Denied, "allowAgents")
	wantCode(t, callTool(t, b.customer, "workflow_answer_task", answer(forAgents)), gateway.Denied, "")
	toolOutput(t, b.teller, "workflow_answer_task", answer(forAgents))
	// The rules of the workflow's tool filter what is fetched later too.
	followed := toolOutput(t, b.teller, "workflow_get_instance", fmt.Sprintf(`{"instanceId": %q, "wait": "PT1M"}`, value.At(forAgents, "instanceId")))
	wantText(t, value.At(followed, "output"), `{"items":[{"id":2,"status":"OPEN"}]}`)
	wantCode(t, callTool(t, b.admin, "test_accounts", `{}`), gateway.Denied, "do not allow")
}

func TestAuthorsHaveToolsOfTheirOwn(t *testing.T) {
	t.Parallel()
	b := newToolBank(t, nil)
	writer := b.User("will", identity.Author)
	wantText(t, toolNames(t, b.teller, `{}`, true), "answer_task cancel_instance get_endpoint get_instance get_task list_endpoints list_tasks")
	wantText(t, toolNames(t, writer, `{}`, true), "answer_task cancel_instance get_endpoint get_instance get_task list_endpoints list_tasks search_catalog validate_definition")
	definition := value.Text(map[string]any{"definition": apitest.Workflow("bad", "do: [{a: {sett: 1}}]")})
	wantText(t, value.At(value.At(toolOutput(t, writer, "workflow_validate_definition", definition), "mistakes").([]any)[0], "line"), "2")
	wantCode(t, callTool(t, b.teller, "workflow_validate_definition", definition), gateway.Denied, "authors")
	apitest.Must(t, writer, client.ApplyCatalog, client.ApplyCatalogParams{Catalog: "catalog: {skills: {refund: {description: Refunds an order., instructions: Be kind.}}}"})
	if found := value.Text(toolOutput(t, writer, "workflow_search_catalog", `{"query": "order", "level": "full"}`)); !strings.Contains(found, "Be kind.") {
		t.Errorf("got %s", found)
	}
	wantText(t, toolOutput(t, writer, "workflow_list_endpoints", `{}`), `{"items":[]}`)
}

func TestAWorkflowCallsOurOwnToolsAsWhoeverStartedIt(t *testing.T) {
	t.Parallel()
	b := newToolBank(t, nil)
	b.route(t, "name: accounts, path: /accounts, endpoint: accounts")
	calls := func(url, tool string) string {
		return fmt.Sprintf("do: [{it: {call: mcp, with: {server: {endpoint: %q}, tool: %s}, output: {as: .structuredContent}}}]", url, tool)
	}
	run := func(user apitest.User, name string) client.Instance {
		return apitest.Must(t, user, client.Start, client.StartParams{Name: name, Wait: "PT1M"})
	}
	byName, byURL := b.Publish("by-name", calls("http://light-workflow.internal/mcp", "accounts")), b.Publish("by-url", calls("https://flows.example:443/mcp", "accounts"))
	instance := run(b.teller, byName)
	wantText(t, instance.Output, `{"items":[{"id":2,"status":"OPEN"}]}`)
	wantText(t, value.At(b.audited(t, "accounts", 1)[0], "detail", "calledFrom"), instance.ID)
	wantText(t, run(b.customer, byURL).Output, `{"items":[{"balance":5,"id":1}]}`)
	if denied := run(b.admin, byName).Error; denied == nil || denied.Status != 403 || value.At(denied.Data, "tool") != "accounts" {
		t.Errorf("got %+v", denied)
	}

	itself := b.Publish("itself", asTool+calls("http://light-workflow.internal/mcp", "test_itself"))
	if stopped := run(b.teller, itself).Error; stopped == nil {
		t.Error("a workflow that calls itself did not fault")
	}
	if started := apitest.Must(t, b.teller, client.ListInstances, client.ListInstancesParams{Name: itself}).Items; len(started) != 4 {
		t.Errorf("with a limit of 3 on the depth, it ran %d times", len(started))
	}
}
