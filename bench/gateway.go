package main

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"net/http"
	"strings"
	"time"

	"github.com/light-workflow/light-workflow/api/client"
	"github.com/light-workflow/light-workflow/bench/internal/load"
)

const gatewayRules = `
name: bench
ruleBodies:
  byRole: {ruleId: byRole, ruleName: By role, ruleType: req-acc, common: N, actions: [{actionRef: RoleBasedAccessControlAction}]}
  shown: {ruleId: shown, ruleName: Shown, ruleType: res-fil, common: N, actions: [{actionRef: ResponseRowFilterAction}, {actionRef: ResponseColumnFilterAction}]}
endpointRules:
  /accounts@post:
    req-acc: [byRole]
    res-fil: [shown]
    permission:
      roles: [teller]
      row: {role: {teller: [{colName: status, operator: "=", colValue: OPEN}]}}
      col: {role: {teller: [id, status]}}
`

// gateway calls one service directly, and as a routed tool with an access rule and two filters.
func gateway(ctx context.Context, l *lab) error {
	rows := "[" + strings.Repeat(`{"id":1,"status":"OPEN","balance":250},{"id":2,"status":"CLOSED","balance":0},`, 5)
	rows = strings.TrimSuffix(rows, ",") + "]"
	service := l.service(func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Type", "application/json")
		fmt.Fprint(w, rows)
	})
	database, err := l.database(ctx)
	if err != nil {
		return err
	}
	n, err := l.serve(ctx, database, "--max-tool-calls", "1000000")
	if err != nil {
		return err
	}
	if _, err := client.ApplyRuleSet.Call(ctx, n.admin, client.ApplyRuleSetParams{RuleSet: gatewayRules}); err != nil {
		return err
	}
	tools := fmt.Sprintf("tools: [{name: accounts, targetHost: %q, method: POST, path: /accounts, inputSchema: {properties: {branch: {type: string}}}}]", service)
	if _, err := client.ApplyTools.Call(ctx, n.admin, client.ApplyToolsParams{Tools: tools}); err != nil {
		return err
	}
	teller, err := client.CreateToken.Call(ctx, n.admin, client.CreateTokenParams{User: "teller", Roles: []string{"teller"}})
	if err != nil {
		return err
	}

	const (
		call     = `{"jsonrpc":"2.0","id":1,"method":"tools/call","params":{"name":"accounts","arguments":{"branch":"N1"}%s}}`
		meta     = `,"_meta":{"io.modelcontextprotocol/protocolVersion":"2026-07-28","io.modelcontextprotocol/clientCapabilities":{}}`
		filtered = `{"items":[{"id":1,"status":"OPEN"},{"id":1,`
	)
	ways := []struct{ url, version, body, want string }{
		{service + "/accounts", "", `{"branch":"N1"}`, rows},
		{n.url + "/mcp", "2025-11-25", fmt.Sprintf(call, ""), filtered},
		{n.url + "/mcp", "2026-07-28", fmt.Sprintf(call, meta), filtered},
	}
	medians := make([][]time.Duration, len(ways))
	for range l.rounds() {
		for i, way := range ways {
			result, err := load.Run(ctx, l.size(5000, 100), 1, func(ctx context.Context, _ int) error {
				return postFor(ctx, way.url, teller.Token, way.version, way.body, way.want)
			})
			if err != nil {
				return err
			}
			medians[i] = append(medians[i], result.Median)
		}
	}
	direct := load.Percentile(medians[0], 50)
	for i, way := range ways[1:] {
		routed := load.Percentile(medians[i+1], 50)
		l.report("One call: direct; routed over MCP "+way.version+", with rules and filters; added", "%s; %s; %s", short(direct), short(routed), short(routed-direct))
	}
	return nil
}

func postFor(ctx context.Context, url, token, version, body, want string) error {
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, url, strings.NewReader(body))
	if err != nil {
		return err
	}
	request.Header = http.Header{
		"Authorization": {"Bearer " + token}, "Content-Type": {"application/json"}, "Accept": {"application/json, text/event-stream"},
		"Mcp-Protocol-Version": {version}, "Mcp-Method": {"tools/call"}, "Mcp-Name": {"accounts"},
	}
	response, err := transport.RoundTrip(request)
	if err != nil {
		return err
	}
	defer response.Body.Close()
	reply, err := io.ReadAll(response.Body)
	if err == nil && !bytes.Contains(reply, []byte(want)) {
		return fmt.Errorf("%s answered %.300s", url, reply)
	}
	return err
}
