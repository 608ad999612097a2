package lease_test

import (
	"strings"
	"testing"

	"github.com/light-workflow/light-workflow/internal/lease"
)

const policy = `runnerPolicy:
  pools: {main: {runners: [r-*], profiles: [fixed, calls], capabilities: [git], hashes: [b, c]}}
  profiles:
    fixed: {tasks: [run.shell, run.script, mcp], namespaces: [ops], commands: [tag], network: [git.example.com]}
    calls: {tasks: ["*"], sandbox: none, commands: ["*"]}
  commandTemplates:
    tag: {command: git tag, arguments: ['v\d+|latest'], environment: [TZ]}
`

func TestWhatAPolicyGrants(t *testing.T) {
	t.Parallel()
	p, err := lease.ReadPolicy("p", []byte(policy), lease.Ceiling{})
	if err != nil {
		t.Fatal(err)
	}
	for want, change := range map[string]func(*lease.Task, *lease.Ceiling){
		"":                          func(*lease.Task, *lease.Ceiling) {},
		"pools are":                 func(k *lease.Task, _ *lease.Ceiling) { k.Pool = "other" },
		"has the profiles":          func(k *lease.Task, _ *lease.Ceiling) { k.Profile = "other" },
		"capability gpu":            func(k *lease.Task, _ *lease.Ceiling) { k.Capabilities = []string{"gpu"} },
		"namespace dev":             func(k *lease.Task, _ *lease.Ceiling) { k.Workflow = "dev.w" },
		"do not include http":       func(k *lease.Task, _ *lease.Ceiling) { k.Type = "http" },
		"weaker":                    func(k *lease.Task, _ *lease.Ceiling) { k.Isolation = lease.Session },
		"secret key":                func(k *lease.Task, _ *lease.Ceiling) { k.Secrets = []string{"key"} },
		"only ever started":         func(k *lease.Task, _ *lease.Ceiling) { k.Profile = "calls" },
		"command template other":    func(k *lease.Task, _ *lease.Ceiling) { k.Template = "other" },
		"not that of the templates": func(k *lease.Task, _ *lease.Ceiling) { k.Arguments["command"] = "git tag; id" },
		"argument 1":                func(k *lease.Task, _ *lease.Ceiling) { k.Arguments["arguments"] = []any{"v1 --force"} },
		"takes 1 arguments":         func(k *lease.Task, _ *lease.Ceiling) { k.Arguments["arguments"] = []any{"v1", "-f"} },
		"variable PATH":             func(k *lease.Task, _ *lease.Ceiling) { k.Arguments["environment"] = map[string]any{"PATH": "."} },
		"reach only":                func(_ *lease.Task, c *lease.Ceiling) { c.Hosts = []string{"example.com"} },
		"do only":                   func(_ *lease.Task, c *lease.Ceiling) { c.Tasks = []string{"run.*"} },
		"that of the templates [": func(k *lease.Task, _ *lease.Ceiling) {
			k.Type, k.Arguments = "mcp", map[string]any{"transport": map[string]any{"stdio": map[string]any{"command": "npx"}}}
		},
	} {
		var ceiling lease.Ceiling
		task := lease.Task{Workflow: "ops.w", Type: lease.Shell, Arguments: map[string]any{"command": "git tag", "arguments": []any{"v1"}}}
		change(&task, &ceiling)
		grant, err := p.Grant(task, ceiling)
		if want == "" && (err != nil || grant.Template != "tag" || grant.Isolation != lease.PerTask) || want != "" && (err == nil || !strings.Contains(err.Error(), want)) {
			t.Errorf("want %q, got %+v, %v", want, grant, err)
		}
	}
	setup := lease.Setup{Hashes: lease.RunnerHashes{Binary: "b", Config: "x"}, Mounts: []string{"/srv/git"}}
	if why := p.Unapproved("r-1", setup); !strings.Contains(why, "hash x") || setup.MayMount("/srv/gitlab") || !setup.MayMount("/srv/git/a") {
		t.Errorf("a runner's hashes or mounts are not held to their lists: %q", why)
	}
}

func TestAPolicysMistakesAreLocated(t *testing.T) {
	t.Parallel()
	for want, edit := range map[string][2]string{
		`p:2:45: profiles has no "fixd"`: {"[fixed,", "[fixd,"},
		`commandTemplates has no "tags"`: {"[tag]", "[tags]"},
		"is not HOST":                    {"git.example.com", "'*.example.com'"},
		"plain absolute path":            {"network: [git.example.com]", "mounts: [/srv/../etc]"},
		"error parsing regexp":           {"latest", "("},
		"secrets":                        {"network:", "secret:"},
	} {
		if _, err := lease.ReadPolicy("p", []byte(strings.Replace(policy, edit[0], edit[1], 1)), lease.Ceiling{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("want %q, got %v", want, err)
		}
	}
}
