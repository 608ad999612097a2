package files

import (
	"context"
	"fmt"
	"strconv"
	"strings"

	"github.com/light-workflow/light-workflow/api/client"
	"github.com/light-workflow/light-workflow/internal/limits"
	"github.com/light-workflow/light-workflow/internal/rules"
	"github.com/light-workflow/light-workflow/internal/source"
)

const ruleSetKind = "rules"

var ruleSet = kind{
	name: ruleSetKind,
	sign: "a rule set has ruleBodies",
	is: func(root source.Node) bool {
		return root.At("ruleBodies").Exists() || root.At("endpointRules").Exists()
	},
	word: "ruleBodies",
	read: readRuleSet,
}

// CompileRules compiles a rule set with every profile allowed, since only a server knows its ceiling.
func CompileRules(path string, text []byte, l limits.Limits) (*rules.Set, error) {
	engine := rules.NewEngine(l)
	engine.Ceiling = rules.InternalAdmin
	return engine.Compile(path, text)
}

func readRuleSet(f *File, text []byte, o Options) error {
	set, err := CompileRules(f.Path, text, o.Limits)
	if err != nil {
		return err
	}
	if text, err = source.Clean(text); err != nil {
		return err
	}
	f.Name = set.Name
	path := f.Path
	f.publish = func(ctx context.Context, c *client.Client) (Published, error) {
		applied, err := client.ApplyRuleSet.Call(ctx, c, client.ApplyRuleSetParams{RuleSet: string(text)})
		if err != nil {
			return Published{}, inFile(path, err)
		}
		published := Published{path, ruleSetKind, applied.Name, strconv.Itoa(applied.Revision), applied.Digest, []string{}}
		if len(applied.Removed) > 0 {
			published.Warnings = append(published.Warnings, fmt.Sprintf("%s: this revision of %s drops the rules %s",
				path, applied.Name, strings.Join(applied.Removed, ", ")))
		}
		if !applied.Active {
			published.Warnings = append(published.Warnings, fmt.Sprintf(
				"%s: not active yet: it asks for the %s profile, and instance %s has put it on the worklist for someone else to approve",
				path, set.Profile, applied.Approval))
		}
		return published, nil
	}
	return nil
}
