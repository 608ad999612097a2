package lease

import (
	"fmt"
	"path"
	"regexp"
	"slices"
	"strings"
	"sync"

	"github.com/light-workflow/light-workflow/internal/egress"
	"github.com/light-workflow/light-workflow/internal/limits"
	"github.com/light-workflow/light-workflow/internal/nearest"
	"github.com/light-workflow/light-workflow/internal/schema"
	"github.com/light-workflow/light-workflow/internal/source"
	"github.com/light-workflow/light-workflow/internal/value"
	"github.com/light-workflow/light-workflow/schemas"
)

// A tenant has one policy, under this kind and name in the catalog.
const (
	PolicyKind = "runner-policy"
	PolicyName = "default"
)

// Policy says what a tenant's tasks may do on its runners. schemas/runner_policy.json describes each field.
// The zero Policy allows nothing.
type Policy struct {
	// Version is its revision in the catalog.
	Version int

	DefaultPool       string              `json:"defaultPool"`
	AllowServerModels bool                `json:"allowServerModels"`
	Pools             map[string]Pool     `json:"pools"`
	Profiles          map[string]Profile  `json:"profiles"`
	Templates         map[string]Template `json:"commandTemplates"`
}

// Pool is a group of runners.
type Pool struct {
	Runners      []string `json:"runners"`
	Profiles     []string `json:"profiles"`
	Capabilities []string `json:"capabilities"`
	Hashes       []string `json:"hashes"`
}

// Profile is what a task may do, and how it is confined.
type Profile struct {
	Tasks        []string  `json:"tasks"`
	Namespaces   []string  `json:"namespaces"`
	Sandbox      Isolation `json:"sandbox"`
	Commands     []string  `json:"commands"`
	Images       []string  `json:"images"`
	Network      []string  `json:"network"`
	Mounts       []string  `json:"mounts"`
	Secrets      []string  `json:"secrets"`
	ApproverRole string    `json:"approverRole"`
	Attempts     int       `json:"attempts"`
	LeaseSeconds int       `json:"leaseSeconds"`
	Limits       Quota     `json:"limits"`
}

// Template is an approved command.
type Template struct {
	Command     string   `json:"command"`
	Arguments   []string `json:"arguments"`
	Environment []string `json:"environment"`
}

// policyFormat is embedded, so it can only fail in development.
var policyFormat = sync.OnceValue(func() *schema.Schema {
	document, err := value.Decode([]byte(schemas.RunnerPolicy))
	if err != nil {
		panic(err)
	}
	format, err := schema.Compile(document)
	if err != nil {
		panic(fmt.Sprintf("schemas/runner_policy.json: %v", err))
	}
	return format
})

// ReadPolicy checks a policy's text, against the ceiling too. The error is source.Mistakes.
func ReadPolicy(file string, text []byte, ceiling Ceiling) (*Policy, error) {
	document, err := source.Parse(file, text, limits.Default())
	if err != nil {
		return nil, err
	}
	if mistakes := document.Check(policyFormat()); len(mistakes) > 0 {
		return nil, mistakes
	}
	root, p := document.At("runnerPolicy"), &Policy{}
	if err := value.Into(root.Value, p); err != nil {
		return nil, source.Mistakes{root.Mistake("%v", err)}
	}
	var mistakes source.Mistakes
	check := func(list source.Node, wrong func(text string) error) {
		for _, item := range list.Items() {
			if err := wrong(item.Text()); err != nil {
				mistakes = append(mistakes, item.Mistake("%v", err))
			}
		}
	}
	if pool := root.At("defaultPool"); pool.Exists() {
		if err := among(root.At("pools"))(pool.Text()); err != nil {
			mistakes = append(mistakes, pool.Mistake("%v", err))
		}
	}
	for pool := range root.At("pools").Fields() {
		check(pool.At("profiles"), among(root.At("profiles")))
	}
	for profile := range root.At("profiles").Fields() {
		check(profile.At("commands"), among(root.At("commandTemplates"), "*"))
		check(profile.At("network"), checkHost)
		check(profile.At("mounts"), checkMount)
		if err := ceiling.check(p.Profiles[profile.Name]); err != nil {
			mistakes = append(mistakes, profile.KeyMistake("%v", err))
		}
	}
	for template := range root.At("commandTemplates").Fields() {
		check(template.At("arguments"), func(pattern string) error {
			_, err := regexp.Compile(pattern)
			return err
		})
	}
	return p, mistakes.Err()
}

func among(section source.Node, also ...string) func(string) error {
	names := append(value.Keys(section.Object()), also...)
	return func(name string) error {
		if slices.Contains(names, name) {
			return nil
		}
		return fmt.Errorf("%s has no %.64q%s", section.Name, name, nearest.Hint(name, names))
	}
}

func checkHost(host string) error {
	if _, err := egress.New(egress.Config{Rules: egress.Rules{Allow: []string{host}}}); err != nil {
		return fmt.Errorf("%.128q is not HOST, HOST:PORT, an address, or a range such as 10.0.0.0/8", host)
	}
	return nil
}

func checkMount(folder string) error {
	if !path.IsAbs(folder) || path.Clean(folder) != folder || folder == "/" || strings.ContainsAny(folder, ",:\"\x00") {
		return fmt.Errorf("%.128q is not a plain absolute path below /, such as /srv/git", folder)
	}
	return nil
}

// matches reports whether name is in a list, where an entry that ends in * stands for all that begin that way.
func matches(patterns []string, name string) bool {
	return slices.ContainsFunc(patterns, func(pattern string) bool {
		prefix, open := strings.CutSuffix(pattern, "*")
		return pattern == name || open && strings.HasPrefix(name, prefix)
	})
}

// LocalPolicy is what run and dev give a tenant that has applied none: whatever a sandbox can do
// with these hosts, on the runner of that name.
func LocalPolicy(runner string, hosts []string) *Policy {
	all := []string{"*"}
	return &Policy{
		Pools:    map[string]Pool{"local": {Runners: []string{runner}, Profiles: []string{"local"}}},
		Profiles: map[string]Profile{"local": {Tasks: all, Sandbox: Session, Commands: all, Images: all, Secrets: all, Network: hosts}},
	}
}
