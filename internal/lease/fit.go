package lease

import (
	"fmt"
	"maps"
	"slices"
	"strings"
)

// Setup is what a runner says of itself. It can only narrow what the policy gives that runner.
type Setup struct {
	Version string `json:"version,omitempty"`
	// Pools and Profiles are all that the policy allows, if they are empty.
	Pools        []string     `json:"pools,omitempty" maxItems:"256"`
	Profiles     []string     `json:"profiles,omitempty" maxItems:"256"`
	Capabilities []string     `json:"capabilities,omitempty" maxItems:"256"`
	Tasks        []string     `json:"tasks,omitempty" maxItems:"256"`
	Mounts       []string     `json:"mounts,omitempty" maxItems:"256" doc:"The folders in or below which a profile may mount."`
	Sandbox      string       `json:"sandbox,omitempty" doc:"The kind of sandbox that works there, if one does."`
	Hashes       RunnerHashes `json:"hashes"`
}

// RunnerHashes identify a runner's program and its settings.
type RunnerHashes struct {
	Binary string `json:"binary"`
	Config string `json:"config"`
}

// A runner fits a task when it offers each of the task's needs. Both are phrases, so that the queue
// can compare them and a person can read what is missing.

func poolNeed(pool string) string             { return "the pool " + pool }
func profileNeed(pool, profile string) string { return "the profile " + profile + " in " + pool }
func capabilityNeed(pool, name string) string { return "the capability " + name + " in " + pool }
func typeNeed(taskType string) string         { return "the task type " + taskType }
func mountNeed(folder string) string          { return "the mount " + folder }
func workspaceNeed(runner string) string      { return "the workspace on " + runner }

const sandboxNeed = "a sandbox"

// Needs lists what a runner must offer to be given the task. pinned has the instance's workspace, if any runner does.
func (g Terms) Needs(taskType, pinned string) []string {
	needs := []string{poolNeed(g.Pool), profileNeed(g.Pool, g.Profile), typeNeed(taskType)}
	for _, name := range g.Capabilities {
		needs = append(needs, capabilityNeed(g.Pool, name))
	}
	for _, folder := range g.Mounts {
		needs = append(needs, mountNeed(folder))
	}
	if g.Isolation != None {
		needs = append(needs, sandboxNeed)
	}
	if g.Isolation == Session && pinned != "" {
		needs = append(needs, workspaceNeed(pinned))
	}
	return needs
}

// PoolsOf lists the pools that a runner both may join and wants to.
func (p *Policy) PoolsOf(runner string, s Setup) []string {
	return slices.DeleteFunc(slices.Sorted(maps.Keys(p.Pools)), func(name string) bool {
		return !matches(p.Pools[name].Runners, runner) || len(s.Pools) > 0 && !slices.Contains(s.Pools, name)
	})
}

// Offers lists the needs that a runner meets.
func (p *Policy) Offers(runner string, s Setup) []string {
	offers := []string{workspaceNeed(runner)}
	if s.Sandbox != "" {
		offers = append(offers, sandboxNeed)
	}
	for _, taskType := range s.Tasks {
		offers = append(offers, typeNeed(taskType))
	}
	for _, name := range p.PoolsOf(runner, s) {
		pool := p.Pools[name]
		offers = append(offers, poolNeed(name))
		for _, capability := range pool.Capabilities {
			if matches(s.Capabilities, capability) {
				offers = append(offers, capabilityNeed(name, capability))
			}
		}
		for _, profile := range pool.Profiles {
			if len(s.Profiles) == 0 || slices.Contains(s.Profiles, profile) {
				offers = append(append(offers, profileNeed(name, profile)), s.mountOffers(p.Profiles[profile])...)
			}
		}
	}
	return offers
}

func (s Setup) mountOffers(profile Profile) (offers []string) {
	for _, folder := range profile.Mounts {
		if s.MayMount(folder) {
			offers = append(offers, mountNeed(folder))
		}
	}
	return offers
}

// MayMount reports whether a clean absolute path is in or below one of the runner's Mounts.
func (s Setup) MayMount(folder string) bool {
	return slices.ContainsFunc(s.Mounts, func(top string) bool { return strings.HasPrefix(folder+"/", strings.TrimSuffix(top, "/")+"/") })
}

// Unapproved says which of a runner's hashes one of its pools does not list, or is empty.
func (p *Policy) Unapproved(runner string, s Setup) string {
	for _, name := range p.PoolsOf(runner, s) {
		for _, hash := range []string{s.Hashes.Binary, s.Hashes.Config} {
			if approved := p.Pools[name].Hashes; len(approved) > 0 && !slices.Contains(approved, hash) {
				return fmt.Sprintf("the pool %s does not list its hash %s", name, hash)
			}
		}
	}
	return ""
}
