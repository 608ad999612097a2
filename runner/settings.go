package runner

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/spf13/pflag"

	"github.com/light-workflow/light-workflow/internal/config"
	"github.com/light-workflow/light-workflow/internal/lease"
	"github.com/light-workflow/light-workflow/internal/source"
	"github.com/light-workflow/light-workflow/internal/tracing"
	"github.com/light-workflow/light-workflow/runner/internal/deployer"
	"github.com/light-workflow/light-workflow/runner/internal/localagent"
)

// maxTasks is as many leases as a heartbeat can name.
const maxTasks = 1024

// settings are what flags and the configuration file say. They can narrow the tenant's policy, and never widen it.
type settings struct {
	url, tokenFile, workDir, containerEngine string
	// wanted has the pools, profiles, capabilities, tasks and mounts.
	wanted lease.Setup
	hosts  []string
	limits lease.Quota

	agent localagent.Settings
	// agents and deployer are nil unless they are set up.
	agents   *localagent.Catalog
	deployer *deployer.Deployer

	tasksAtOnce   int
	shutdownGrace time.Duration
	attached      bool
	tracing       tracing.Settings

	file  string
	flags *pflag.FlagSet
}

func readSettings(args []string) (*settings, error) {
	s := &settings{url: os.Getenv("LIGHT_WORKFLOW_URL"), tasksAtOnce: 4, shutdownGrace: time.Minute, workDir: "/var/lib/light-workflow-runner"}
	f := pflag.NewFlagSet("", pflag.ContinueOnError)
	f.SortFlags, s.flags = false, f
	list := func(items *[]string, name, form, usage string) {
		f.Var(&config.List{Items: items, Form: form}, name, usage+" (repeatable)")
	}
	f.Var(config.Text(&s.url, "URL", nil), "url", "the server; also LIGHT_WORKFLOW_URL")
	config.MarkPath(f.VarPF(config.Text(&s.tokenFile, "FILE", nil), "token-file", "", "holds a token with the role runner; also LIGHT_WORKFLOW_TOKEN"))
	config.MarkPath(f.VarPF(config.Text(&s.workDir, "DIR", nil), "work-dir", "", "where this runner, and no other, keeps its workspaces"))
	list(&s.wanted.Pools, "pool", "NAME", "join only this pool")
	list(&s.wanted.Profiles, "profile", "NAME", "take only tasks of this profile")
	list(&s.wanted.Tasks, "task", "TYPE", "take only tasks of this type")
	list(&s.wanted.Capabilities, "capability", "NAME", "something that this machine has; * is all that its pools list")
	list(&s.wanted.Mounts, "mount", "DIR", "let profiles mount this folder, or those below it")
	list(&s.hosts, "allow-host", "HOST", "let tasks reach only this entry of their profile's network")
	f.Var(config.Text(&s.containerEngine, "PROGRAM", nil), "container-engine", "podman or docker, for run.container")
	s.agent.MaxTurns = 25
	list(&s.agent.Files, "agent-file", "FILE", "a catalog of agents, or model routes, for call: agent")
	config.MarkPath(f.Lookup("agent-file"))
	config.MarkPath(f.VarPF(config.Text(&s.agent.KeyDir, "DIR", nil), "model-key-dir", "", "has a file for each secret that a model route names"))
	list(&s.agent.Tools, "agent-tool", "NAME", "let agents use only this tool")
	list(&s.agent.Programs, "agent-program", "NAME", "let agents start only this program")
	f.Var(config.Count(&s.agent.MaxTurns), "max-agent-turns", "the most replies of a model in one task")
	f.Var(config.Count(&s.tasksAtOnce), "max-tasks", "tasks at once")
	f.Var(config.Count(&s.limits.MemoryMiB), "max-memory-mib", "lower every task's limit on memory to this")
	f.Var(config.Count(&s.limits.Processes), "max-processes", "lower every task's limit on processes to this")
	f.Var(config.Count(&s.limits.Seconds), "max-seconds", "lower every task's limit on time to this")
	f.Var(config.Duration(&s.shutdownGrace), "shutdown-grace", "how long tasks may finish at shutdown")
	s.tracing.AddFlags(f)

	all := pflag.NewFlagSet("light-workflow-runner", pflag.ContinueOnError)
	all.SortFlags = false
	all.StringVar(&s.file, "config", "", "a YAML `FILE` in which every flag below is a setting")
	all.BoolVar(&s.attached, "attached", false, "stop when stdin closes, and log only warnings")
	all.AddFlagSet(f)
	if err := all.Parse(args); err != nil {
		return nil, err
	}
	if s.file != "" {
		if _, err := config.Load(s.file, f, config.Sections{"deploy": s.readDeploy}); err != nil {
			return nil, err
		}
	}
	switch {
	case all.NArg() > 0:
		return nil, fmt.Errorf("unexpected argument %q: the runner takes only flags", all.Arg(0))
	case s.url == "":
		return nil, errors.New("give the server's address in --url or LIGHT_WORKFLOW_URL")
	case s.tasksAtOnce < 1 || s.tasksAtOnce > maxTasks:
		return nil, fmt.Errorf("--max-tasks must be 1 to %d", maxTasks)
	case slices.ContainsFunc(s.wanted.Mounts, func(folder string) bool { return !filepath.IsAbs(folder) }):
		return nil, errors.New("--mount takes an absolute path")
	}
	var err error
	if len(s.agent.Files) > 0 {
		s.agents, err = localagent.Load(s.agent)
	}
	return s, err
}

func (s *settings) readDeploy(file *config.File, section source.Node) {
	var mistakes source.Mistakes
	s.deployer, mistakes = deployer.Configure(section, filepath.Dir(s.file))
	for _, mistake := range mistakes {
		file.Refuse(mistake)
	}
}

// token takes the token out of the environment, which a container engine would inherit.
func (s *settings) token() (string, error) {
	const variable = "LIGHT_WORKFLOW_TOKEN"
	token := os.Getenv(variable)
	if err := os.Unsetenv(variable); err != nil || s.tokenFile != "" {
		text, readErr := os.ReadFile(s.tokenFile)
		return string(text), errors.Join(err, readErr)
	}
	if token == "" {
		return "", errors.New("give a token with the role runner in --token-file or " + variable)
	}
	return token, nil
}

// narrow applies the settings to a grant.
func (s *settings) narrow(g lease.Terms) (lease.Terms, error) {
	for _, folder := range g.Mounts {
		if !s.wanted.MayMount(filepath.Clean(folder)) {
			return g, lease.PolicyDenied.New("the runner's own settings do not allow the mount %s", folder)
		}
	}
	if len(s.hosts) > 0 {
		g.Network = slices.DeleteFunc(slices.Clone(g.Network), func(host string) bool { return !slices.Contains(s.hosts, host) })
	}
	g.Limits = g.Limits.Within(s.limits)
	return g, nil
}

// hash covers the settings in force, and their files as they now are on disk.
func (s *settings) hash() string {
	sum := sha256.New()
	s.flags.VisitAll(func(f *pflag.Flag) { fmt.Fprintf(sum, "%s=%q\n", f.Name, f.Value) })
	for _, file := range append([]string{s.file}, s.agent.Files...) {
		text, _ := os.ReadFile(file) // a file that is gone has changed
		sum.Write(text)
	}
	return fmt.Sprintf("sha256:%x", sum.Sum(nil))
}

// programHash is that of the runner's own file, which is read again only when it looks changed.
type programHash struct {
	path string
	seen os.FileInfo
	hash string
}

func (p *programHash) get() string {
	file, err := os.Open(p.path)
	if err != nil {
		return "unreadable"
	}
	defer file.Close()
	info, err := file.Stat()
	if err != nil {
		return "unreadable"
	}
	if p.seen == nil || !os.SameFile(p.seen, info) || !p.seen.ModTime().Equal(info.ModTime()) {
		sum := sha256.New()
		_, _ = io.Copy(sum, file) // a short read gives another hash
		p.seen, p.hash = info, fmt.Sprintf("sha256:%x", sum.Sum(nil))
	}
	return p.hash
}
