package main

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/light-workflow/light-workflow/api/client"
	"github.com/light-workflow/light-workflow/internal/value"
)

const sandboxPolicy = `
runnerPolicy:
  pools: {main: {runners: [one], profiles: [closed, open, tight, calls]}}
  profiles:
    closed: {tasks: ["*"], commands: ["*"], images: [alpine], sandbox: workflow-session, secrets: [token]}
    open: {tasks: [run.shell], commands: ["*"], network: [%[1]q], mounts: [%[2]q]}
    tight: {tasks: ["run.*"], commands: ["*"], limits: {seconds: 8, outputMiB: 1, memoryMiB: 128, processes: 16}}
    calls: {tasks: [http], sandbox: none, network: [%[1]q], secrets: [token]}
`

// echoServer is an MCP server on stdio, whose one tool says what it was given.
const echoServer = `
import json, os, sys
for line in sys.stdin:
    m = json.loads(line)
    if "id" in m:
        result = {"protocolVersion": "2025-06-18", "capabilities": {"tools": {}}, "serverInfo": {"name": "echo", "version": "1"}}
        if m["method"] == "tools/call":
            result = {"content": [], "structuredContent": {"got": m["params"]["arguments"], "cwd": os.getcwd()}}
        print(json.dumps({"jsonrpc": "2.0", "id": m["id"], "result": result}), flush=True)
`

func TestTasksOnARunner(t *testing.T) {
	t.Parallel()
	listed := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Content-Type", "text/plain")
		fmt.Fprint(w, "reached", r.Header.Get("Authorization"))
	}))
	t.Cleanup(listed.Close)
	unlisted := httptest.NewServer(http.HandlerFunc(func(http.ResponseWriter, *http.Request) { t.Error("a task reached a server that is not listed") }))
	t.Cleanup(unlisted.Close)
	mounted, outside := openDir(t), writeFile(t, openDir(t), "private", "private")
	writeFile(t, mounted, "note", "mounted")
	// It stands in for podman, and shows what it was asked to do.
	engine := writeFile(t, t.TempDir(), "engine", "#!/bin/sh\nprintf '%s|' \"$@\" | sed 's/--name=[^|]*|//; s/--user=.*--workdir=[^|]*|--volume=[^|]*|//'; grep A= <&3\n")
	if err := os.Chmod(engine, 0o700); err != nil {
		t.Fatal(err)
	}

	f := newFleet(t, fmt.Sprintf(sandboxPolicy, strings.TrimPrefix(listed.URL, "http://"), mounted))
	_, workDir := f.runner("acme", "one", "--mount", mounted, "--container-engine", engine)
	mustCall(t, f.admin, client.SetSecret, client.SetSecretParams{Name: "token", Value: "hunter2-hunter2"})
	mustCall(t, f.admin, client.SetSecret, client.SetSecretParams{Name: "other", Value: "not-for-runners"})
	input := map[string]any{
		"listed": listed.URL, "unlisted": unlisted.URL, "outside": outside, "mounted": mounted, "server": echoServer,
		"syntax": "a b; touch x $(id) `id` 'q' \"d\" * \\ \n-n",
	}
	under := func(profile string) string {
		return ", metadata: {lightWorkflow: {runner: {executionProfile: " + profile + "}}}"
	}
	shell := func(command, rest string) string {
		return fmt.Sprintf("{run: {shell: {command: %q, arguments: ['${ .listed }', '${ .unlisted }', '${ .outside }', '${ .mounted }']}}%s}", command, rest)
	}
	const declares = ", metadata: {lightWorkflow: {artifacts: [%s]}}"

	for name, c := range map[string]struct {
		tasks []string
		// want is the output, or else the error's title and a part of its detail.
		want          any
		fails, detail string
	}{
		"syntax": {tasks: []string{`{run: {shell: {command: 'printf "%s|%s|" "$1" "$V"; cat; ls', arguments: ["${ .syntax }"], environment: {V: "${ .syntax }"}, stdin: "${ .syntax }"}}}`},
			want: fmt.Sprintf("%s|%[1]s|%[1]s", input["syntax"])},
		"appended": {tasks: []string{`{run: {shell: {command: printf %s, arguments: ["${ .syntax }"]}}}`}, want: input["syntax"]},
		"verbatim": {tasks: []string{`{run: {shell: {command: "echo '${ .syntax }'"}}}`}, want: "${ .syntax }\n"},
		"confined": {tasks: []string{shell(`cat "$3" || echo no file; ls "$4" || echo no mount; curl -s "$1" || echo no network; touch /usr/x /x || echo read-only; echo "[$RUNNERS_OWN]"`, "")},
			want: "no file\nno mount\nno network\nread-only\n[]\n"},
		"granted": {tasks: []string{shell(`curl -s "$1"; curl -sp "$1"; curl -s -o /dev/null -w ' %{http_code} ' "$2"; curl -sp "$2" || curl -s --noproxy '*' "$1" || cat "$4/note"; touch "$4/x" || echo`, under("open"))},
			want: "reachedreached 403 mounted\n"},
		"failure":   {tasks: []string{shell("echo oh no >&2; exit 3", "")}, fails: "command_failed", detail: "exit code 3: oh no"},
		"all":       {tasks: []string{`{run: {shell: {command: "echo a; echo b >&2; exit 3"}, return: all}}`}, want: map[string]any{"code": 3, "stdout": "a\n", "stderr": "b\n"}},
		"time":      {tasks: []string{shell("sleep 600;", under("tight"))}, fails: "sandbox_timeout"},
		"output":    {tasks: []string{shell("yes;", under("tight"))}, fails: "sandbox_output_too_large"},
		"memory":    {tasks: []string{`{run: {script: {language: python, code: "bytearray(200 << 20)"}}` + under("tight") + "}"}, fails: "command_failed", detail: "MemoryError"},
		"processes": {tasks: []string{shell("for i in $(seq 20); do sleep 600 & done", under("tight"))}, fails: "command_failed", detail: "fork"},
		"python":    {tasks: []string{`{run: {script: {language: python, code: "import sys; print(sys.argv[1], input())", arguments: [1], stdin: b}}}`}, want: "1 b\n"},
		"js":        {tasks: []string{`{run: {script: {language: js, code: "import os from 'node:os'; console.log(process.argv[2], os.hostname())", arguments: [a]}}}`}, want: "a sandbox\n"},
		"container": {tasks: []string{`{run: {container: {image: alpine, command: 'echo "$1"', arguments: [--privileged], environment: {A: b}}}}`},
			want: "run|--rm|--interactive|--pull=missing|--network=none|--cap-drop=ALL|--security-opt=no-new-privileges|--read-only|--tmpfs=/tmp|" +
				"--entrypoint=/bin/sh|alpine|-c|--|echo \"$1\"|sh|--privileged|A=b\n"},
		"image": {tasks: []string{`{run: {container: {image: other}}}`}, fails: "sandbox_policy_denied", detail: "image other"},
		"session": {tasks: []string{shell("echo kept > f", ""), `{run: {shell: {command: touch g; ls f}, return: code}, metadata: {lightWorkflow: {security: {sandbox: {mode: per-task}}}}}`,
			`{run: {shell: {command: 'echo $1; cat f; ls', arguments: ["${ . }"]}}}`}, want: "2\nkept\nf\n"},
		"weaker":      {tasks: []string{shell("true", ", metadata: {lightWorkflow: {runner: {executionProfile: open}, security: {sandbox: {mode: workflow-session}}}}")}, fails: "sandbox_policy_denied", detail: "weaker"},
		"linked-file": {tasks: []string{shell(`ln -s "$3" out`, fmt.Sprintf(declares, "out"))}, fails: "artifact_invalid"},
		"linked-dir":  {tasks: []string{shell(`ln -s "$4" out`, fmt.Sprintf(declares, "out/note"))}, fails: "artifact_invalid"},
		"pipe":        {tasks: []string{shell("mkfifo out;", fmt.Sprintf(declares, "out"))}, fails: "artifact_invalid", detail: "not a plain file"},
		"secret":      {tasks: []string{`{run: {shell: {command: env, environment: {T: "${ $secrets.other }"}}}}`}, fails: "sandbox_policy_denied", detail: "secret other"},
		"masked": {tasks: []string{`{run: {shell: {command: 'printf "<%.7s" $T; sleep 0.5; echo "${T#???????}>"', environment: {T: "${ $secrets.token }"}}}}`},
			want: "<***>\n"},
		"routed": {tasks: []string{`{call: http, with: {method: get, endpoint: {uri: "${ .listed }", authentication: {bearer: {use: token}}}},
			metadata: {lightWorkflow: {runner: {executionProfile: calls}, security: {secrets: [token]}}}}`}, want: "reachedBearer ***"},
		"unrouted": {tasks: []string{`{call: http, with: {method: get, endpoint: "${ .unlisted }"}` + under("calls") + "}"}, fails: "Authorization Error", detail: "does not list"},
		"stdio": {tasks: []string{`{call: mcp, with: {tool: echo, arguments: {n: 1}, transport: {stdio: {command: python3, arguments: [-c, "${ .server }"]}}}, output: {as: .structuredContent}}`},
			want: map[string]any{"got": map[string]any{"n": 1}, "cwd": "/workspace"}},
		"no-server": {tasks: []string{`{call: mcp, with: {tool: echo, transport: {stdio: {command: no-such-server}}}}`}, fails: "sandbox_start_failed", detail: "no-such-server"},
	} {
		body := "use: {secrets: [token, other]}\ndo:\n"
		for i, task := range c.tasks {
			body += fmt.Sprintf("  - t%d: %s\n", i, strings.ReplaceAll(task, "\n\t\t\t", " "))
		}
		id := f.begin(t, name, body, input)
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			got := f.end(t, id)
			if c.fails == "" && (got.Status != "completed" || !value.Equal(got.Output, c.want)) ||
				c.fails != "" && (got.Error == nil || got.Error.Title != c.fails || !strings.Contains(got.Error.Detail, c.detail)) {
				t.Errorf("%s with %q and %v; waiting on %v\n%.500s", got.Status, got.Output, value.From(got.Error), got.WaitingOn, f.log(t, id))
			}
			if name == "masked" && f.log(t, id) != c.want {
				t.Errorf("the log is %q", f.log(t, id))
			}
			until(t, "its workspace removed", func() bool {
				left, _ := filepath.Glob(filepath.Join(workDir, "*"+id+"*"))
				return len(left) == 0
			})
		})
	}
}
