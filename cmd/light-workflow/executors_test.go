package main

import (
	"encoding/json"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os/exec"
	"strings"
	"testing"

	"github.com/light-workflow/light-workflow/api/client"
	"github.com/light-workflow/light-workflow/internal/value"
)

const executorPolicy = `
runnerPolicy:
  pools: {main: {runners: [one], profiles: [mend, read]}}
  profiles:
    mend: {tasks: ["*"], commands: ["*"], sandbox: workflow-session, network: [%[1]q], secrets: [signing]}
    read: {tasks: [agent], network: [%[1]q]}
`

const executorSettings = `
agentFile: [agents.yaml, models.yaml]
modelKeyDir: .
deploy:
  cluster: {server: %q, tokenFile: key}
  recordDir: records
  namespaces: [dev]
  repositories: [{url: %q}]
`

// scriptedModel makes the tool calls in its input, one a turn, and then answers with their results.
func scriptedModel(w http.ResponseWriter, r *http.Request) {
	var request struct {
		Messages []struct{ Role, Content string }
	}
	if err := json.NewDecoder(r.Body).Decode(&request); err != nil || r.Header.Get("Authorization") != "Bearer the-tenants-key" {
		http.Error(w, "who are you?", http.StatusUnauthorized)
		return
	}
	var script [][2]any
	results := []any{}
	for _, m := range request.Messages {
		if _, input, found := strings.Cut(m.Content, "<input>"); found && m.Role == "user" {
			_ = json.NewDecoder(strings.NewReader(input)).Decode(&script)
		} else if m.Role == "tool" {
			results = append(results, m.Content)
		}
	}
	choice := fmt.Sprintf(`"finish_reason": "stop", "message": {"role": "assistant", "content": %s}`, value.Encode(value.Text(results)))
	if n := len(results); n < len(script) {
		choice = fmt.Sprintf(`"finish_reason": "tool_calls", "message": {"role": "assistant", "tool_calls": [
			{"id": "c%d", "type": "function", "function": {"name": %q, "arguments": %s}}]}`, n, script[n][0], value.Encode(value.Text(script[n][1])))
	}
	w.Header().Set("Content-Type", "application/json")
	fmt.Fprintf(w, `{"choices": [{%s}], "usage": {"prompt_tokens": 10, "completion_tokens": 1}}`, choice)
}

func TestAgentsAndDeploymentsOnARunner(t *testing.T) {
	t.Parallel()
	model := httptest.NewServer(http.HandlerFunc(scriptedModel))
	t.Cleanup(model.Close)
	host, dir, repository := strings.TrimPrefix(model.URL, "http://"), openDir(t), t.TempDir()
	keyFile := writeFile(t, dir, "key", "the-tenants-key\n")
	writeFile(t, dir, "agents.yaml", "catalog: {agents: {mender: {description: Mends., route: main}}}")
	writeFile(t, dir, "models.yaml", "models: {providers: {own: {type: compatible, baseUrl: '"+model.URL+"', secret: key}}, routes: {main: {provider: own, model: tiny}}}")
	writeFile(t, repository, "map.yaml", "{apiVersion: v1, kind: ConfigMap, metadata: {name: '${name}'}}")
	git := exec.Command("sh", "-c", "git init -q && git add . && git -c user.name=ada -c user.email=ada@example.test commit -qm Begin")
	git.Dir, git.Env = repository, []string{"GIT_CONFIG_NOSYSTEM=1"}
	if out, err := git.CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, out)
	}

	f := newFleet(t, fmt.Sprintf(executorPolicy, host))
	f.runner("acme", "one", "--config", writeFile(t, dir, "runner.yaml", fmt.Sprintf(executorSettings, "https://"+host, repository)))
	mustCall(t, f.admin, client.SetSecret, client.SetSecretParams{Name: "signing", Value: "the-signing-key"})
	do := func(name string, tasks ...string) client.Instance {
		body := "use: {secrets: [signing]}\ndo:\n"
		for i, task := range tasks {
			body += fmt.Sprintf("  - t%d: %s\n", i, task)
		}
		return f.end(t, f.begin(t, name, body, nil))
	}
	agent := func(with, metadata string) string {
		return "{call: agent, with: {agent: mender, tools: [list_files, read_file, write_file, edit_file, run_command], " + with + "}, metadata: {lightWorkflow: {" + metadata + "}}}"
	}

	steps := [][2]string{
		{`[run_command, {argv: [./check]}]`, "exit code 1"},
		{`[list_files, {path: .}]`, `["check","out","pipe"]`},
		{`[read_file, {path: /workspace/check}]`, "exit 1"},
		{`[edit_file, {path: check, old: exit 1, new: cat notes/a}]`, "now has"},
		{`[write_file, {path: notes/a, content: mended}]`, "6 bytes"},
		{`[run_command, {argv: [./check]}]`, "exit code 0\n<stdout>\nmended"},
		{`[run_command, {argv: [echo, '$(id); ls']}]`, "$(id); ls"},
		{`[run_command, {argv: [env]}]`, "exit code 0"},
		{`[run_command, {argv: [cat, '` + keyFile + `']}]`, "No such file"},
		{`[run_command, {argv: [no-such-program]}]`, "no-such-program"},
		{`[read_file, {path: '` + keyFile + `'}]`, "escapes"},
		{`[read_file, {path: out/key}]`, "escapes"},
		{`[list_files, {path: ..}]`, "escapes"},
		{`[write_file, {path: out/key, content: x}]`, "out"},
		{`[list_files, {path: pipe}]`, "not a directory"},
	}
	var script []string
	for _, step := range steps {
		script = append(script, step[0])
	}
	got := do("mend", `{run: {shell: {command: 'printf "#!/bin/sh\nexit 1\n" > check; chmod +x check; mkfifo pipe; ln -s `+dir+` out'}}}`,
		agent("input: ["+strings.Join(script, ", ")+"]", ""))
	results, _ := got.Output.([]any)
	if len(results) != len(steps) {
		t.Fatalf("%s with %v and %v", got.Status, got.Output, got.Error)
	}
	for i, step := range steps {
		if result := value.Text(results[i]); !strings.Contains(result, step[1]) || strings.Contains(result, "the-tenants-key") {
			t.Errorf("%s gave %q, want %q", step[0], result, step[1])
		}
	}
	if history := f.expect(0, "", "logs", got.ID); strings.Count(history, "agent.toolCalled") != len(steps) || strings.Contains(history, "the-tenants-key") {
		t.Errorf("the history is %s", history)
	}

	const deploy = "{call: deploy, with: {action: render, instanceId: shop, values: {name: '${ \"se\" + \"ttings\" }'}, namespace: %s, template: {repoUrl: %q}}}"
	if got := do("render", fmt.Sprintf(deploy, "dev", repository)); !strings.Contains(value.Text(got.Output), `"name":"settings"`) {
		t.Errorf("%s with %v and %v", got.Status, got.Output, got.Error)
	}
	for name, c := range map[string][2]string{
		"turns":     {agent("maxTurns: 2, input: ["+steps[1][0]+", "+steps[1][0]+"]", ""), "limit of 2 turns"},
		"asks":      {agent("input: []", "security: {secrets: [signing]}"), "an agent is given no secrets"},
		"carries":   {agent("input: '${ $secrets.signing }'", ""), "an agent is given no secrets"},
		"commands":  {agent("input: []", "runner: {executionProfile: read}"), "run_command"},
		"namespace": {fmt.Sprintf(deploy, "prod", repository), "deploy.namespaces"},
	} {
		if got := do(name, c[0]); got.Error == nil || !strings.Contains(got.Error.Detail, c[1]) {
			t.Errorf("%s: %s with %v, want %q", name, got.Status, got.Error, c[1])
		}
	}
}

func TestTheServerLinksNoDeployer(t *testing.T) {
	t.Parallel()
	imports, err := exec.Command("go", "list", "-deps", ".").Output()
	if err != nil || strings.Contains(string(imports), "k8s.io/") || strings.Contains(string(imports), "/go-git/") {
		t.Errorf("only the runner may import client-go and go-git: %v", err)
	}
}
