// Package localagent is `call: agent` on a runner: the agents, models and keys of the runner's own
// files, with tools for the task's workspace.
package localagent

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"github.com/light-workflow/light-workflow/internal/agents"
	"github.com/light-workflow/light-workflow/internal/limits"
	"github.com/light-workflow/light-workflow/internal/models"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/source"
	"github.com/light-workflow/light-workflow/internal/value"
	"github.com/light-workflow/light-workflow/runner/internal/job"
	"github.com/light-workflow/light-workflow/tasks"
	"github.com/light-workflow/light-workflow/tasks/agent"
)

// Settings are the runner's. Empty Tools or Programs allow all.
type Settings struct {
	Files []string
	// KeyDir has a file for each secret that a route names.
	KeyDir          string
	Tools, Programs []string
	MaxTurns        int
}

// Catalog is what the files hold. A runner has one tenant.
type Catalog struct {
	settings Settings
	entries  map[string]map[string]agents.Entry
	routes   map[string]*models.Route
}

// Load reads the files, and refuses what would fail only once a task came.
func Load(s Settings) (*Catalog, error) {
	c := &Catalog{settings: s, routes: map[string]*models.Route{}}
	c.entries = map[string]map[string]agents.Entry{agents.Agent: {}, agents.Skill: {}, agents.Tool: {}}
	for _, file := range s.Files {
		if err := c.read(file); err != nil {
			return nil, err
		}
	}
	for _, name := range s.Tools {
		if !slices.ContainsFunc(toolbox{}.all(), func(t agent.Tool) bool { return t.Name == name }) {
			return nil, fmt.Errorf("--agent-tool %s: there is no such tool", name)
		}
	}
	if len(c.entries[agents.Agent]) == 0 || s.MaxTurns < 1 {
		return nil, errors.New("--agent-file needs a catalog with an agent, and --max-agent-turns of at least 1")
	}
	for name, a := range c.entries[agents.Agent] {
		if a.Service == nil && c.routes[a.Route] == nil {
			return nil, fmt.Errorf("the agent %s needs the model route %s, which no --agent-file has", name, a.Route)
		}
	}
	for _, route := range c.routes {
		if _, err := c.Keys(context.Background(), "", route); err != nil {
			return nil, err
		}
	}
	return c, nil
}

func (c *Catalog) read(file string) error {
	l := limits.Default()
	text, err := source.ReadFile(file, l.DefinitionBytes)
	if err != nil {
		return err
	}
	if document, err := source.Parse(file, text, l); err == nil && document.At("models").Exists() {
		routes, err := models.Compile(file, text, l)
		for _, route := range routes {
			c.routes[route.Name] = &route
		}
		return err
	}
	catalog, err := agents.Compile(file, text, l)
	if err != nil {
		return err
	}
	for _, entry := range catalog.Entries {
		c.entries[entry.Kind][entry.Name] = entry
	}
	return nil
}

// Entries returns those of a kind.
func (c *Catalog) Entries(_ context.Context, _, kind string) (map[string]agents.Entry, error) {
	return c.entries[kind], nil
}

// Routes returns them all.
func (c *Catalog) Routes(context.Context, string) (map[string]*models.Route, error) {
	return c.routes, nil
}

// Keys reads a route's keys afresh, so that they can be rotated.
func (c *Catalog) Keys(_ context.Context, _ string, route *models.Route) (map[string]any, error) {
	keys := map[string]any{}
	for _, name := range route.Secrets() {
		text, err := os.ReadFile(filepath.Join(c.settings.KeyDir, name))
		if err != nil || c.settings.KeyDir == "" {
			return nil, problem.Configuration.New("the model route %s needs a readable file %s in the runner's --model-key-dir", route.Name, name)
		}
		keys[name] = string(text)
		if accessKey, _ := value.Decode(text); value.At(accessKey, "accessKeyId") != nil {
			keys[name] = accessKey
		}
	}
	return keys, nil
}

// Type returns the task type for one job.
func (c *Catalog) Type(j *job.Job, driver models.Driver) tasks.Type {
	config := agent.Config{Catalog: c, Driver: driver, Outbound: j.Outbound, MaxTurns: c.settings.MaxTurns}
	for _, tool := range (toolbox{j, c.settings.Programs}).all() {
		if j.Workspace != nil && (len(c.settings.Tools) == 0 || slices.Contains(c.settings.Tools, tool.Name)) {
			config.Tools = append(config.Tools, tool)
		}
	}
	return agent.New(config)
}
