package mcp

import (
	"bufio"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/light-workflow/light-workflow/tasks/internal/calltest"
	"github.com/light-workflow/light-workflow/tasks/internal/httpcall"
)

// everything starts the protocol's reference server, and returns its URL.
func everything(t *testing.T) string {
	folder := os.Getenv("LIGHT_WORKFLOW_MCP_EVERYTHING")
	if folder == "" {
		t.Skip("set LIGHT_WORKFLOW_MCP_EVERYTHING to the folder of npm's @modelcontextprotocol/server-everything")
	}
	node := exec.CommandContext(t.Context(), "node", "--require", "./testdata/loopback.cjs", filepath.Join(folder, "dist", "index.js"), "streamableHttp")
	node.Env = []string{} // one of its tools shows its environment
	output, err := node.StdoutPipe()
	if err != nil {
		t.Fatal(err)
	}
	if err := node.Start(); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = node.Wait() })
	for lines := bufio.NewScanner(output); lines.Scan(); {
		if port, ok := strings.CutPrefix(lines.Text(), "port "); ok {
			return "http://127.0.0.1:" + port
		}
	}
	t.Fatal("the server ended before it listened")
	return ""
}

func TestReferenceServer(t *testing.T) {
	t.Parallel()
	url := everything(t)
	task := New(calltest.Client(t, "mcp.test="+url)).(*taskType)
	sum := call(t, `"tool": "get-sum", "arguments": {"a": 2, "b": 3}`)

	calltest.WantJSON(t, members(run(t, task, sum, "content"), "text"), `["The sum of 2 and 3 is 5."]`)
	calltest.WantError(t, task, call(t, `"tool": "get-sum", "arguments": {"a": "two"}`), 500, "the tool get-sum failed")
	calltest.WantError(t, task, call(t, `"prompt": "none"`), 500, "code -32602")
	if names := members(run(t, task, call(t, `"method": "tools/list"`), "tools"), "name"); !slices.Contains(names, "echo") {
		t.Errorf("the tools are %v", names)
	}
	prompt := run(t, task, call(t, `"prompt": "args-prompt", "arguments": {"city": "Oslo"}`), "messages")
	calltest.WantJSON(t, members(members(prompt, "content"), "text"), `["What's weather in Oslo?"]`)
	resource := run(t, task, call(t, `"resource": "demo://resource/dynamic/text/1"`), "contents")
	calltest.WantJSON(t, members(resource, "uri"), `["demo://resource/dynamic/text/1"]`)

	// End the idle session behind the task's back. This server then answers 400, not 404.
	route, err := task.route(t.Context(), sum, &arguments{Server: &server{Endpoint: httpcall.Endpoint{URI: "https://mcp.test/mcp"}}})
	if err != nil {
		t.Fatal(err)
	}
	s, found := task.sessions.Take(route.key)
	if !found {
		t.Fatal("no session was kept")
	}
	task.sessions.Put(route.key, s)
	end, _ := http.NewRequest(http.MethodDelete, url+"/mcp", nil)
	end.Header.Set("Mcp-Session-Id", s.ID())
	response, err := http.DefaultClient.Do(end)
	if err != nil || response.StatusCode != http.StatusOK {
		t.Fatal(response, err)
	}
	response.Body.Close()
	calltest.WantJSON(t, members(run(t, task, sum, "content"), "text"), `["The sum of 2 and 3 is 5."]`)
}
