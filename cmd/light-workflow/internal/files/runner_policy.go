package files

import (
	"context"
	"strconv"

	"github.com/light-workflow/light-workflow/api/client"
	"github.com/light-workflow/light-workflow/internal/lease"
	"github.com/light-workflow/light-workflow/internal/source"
)

var runnerPolicy = kind{
	name: lease.PolicyKind,
	sign: "a runner policy has runnerPolicy",
	is:   func(root source.Node) bool { return root.At("runnerPolicy").Exists() },
	word: "runnerPolicy",
	read: readRunnerPolicy,
}

// readRunnerPolicy checks against no ceiling, since only a server knows its own.
func readRunnerPolicy(f *File, text []byte, _ Options) error {
	_, err := lease.ReadPolicy(f.Path, text, lease.Ceiling{})
	if err == nil {
		text, err = source.Clean(text)
	}
	path := f.Path
	f.Name = lease.PolicyName
	f.publish = func(ctx context.Context, c *client.Client) (Published, error) {
		applied, err := client.ApplyRunnerPolicy.Call(ctx, c, client.ApplyRunnerPolicyParams{Policy: string(text)})
		if err != nil {
			return Published{}, inFile(path, err)
		}
		return Published{path, lease.PolicyKind, lease.PolicyName, strconv.Itoa(applied.Version), applied.Digest, []string{}}, nil
	}
	return err
}
