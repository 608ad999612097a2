package files

import (
	"context"
	"crypto/sha256"
	"fmt"
	"strings"

	"github.com/light-workflow/light-workflow/api/client"
	"github.com/light-workflow/light-workflow/internal/agents"
	"github.com/light-workflow/light-workflow/internal/models"
	"github.com/light-workflow/light-workflow/internal/source"
)

var catalog = kind{
	name: "catalog",
	sign: "agents, skills and tools are under catalog",
	is:   func(root source.Node) bool { return hasAny(root.At("catalog"), "agents", "skills", "tools") },
	word: "catalog:",
	read: func(f *File, text []byte, o Options) error {
		file, err := agents.Compile(f.Path, text, o.Limits)
		if err != nil {
			return err
		}
		f.Name = summary(file.Entries, func(e agents.Entry) string { return e.Name })
		return publishEntries(f, text, func(ctx context.Context, c *client.Client, text string) (client.Applied, error) {
			return client.ApplyCatalog.Call(ctx, c, client.ApplyCatalogParams{Catalog: text})
		})
	},
}

var modelRoutes = kind{
	name: "models",
	sign: "model routes are under models",
	is:   func(root source.Node) bool { return hasAny(root.At("models"), "providers", "routes") },
	word: "providers:",
	read: func(f *File, text []byte, o Options) error {
		routes, err := models.Compile(f.Path, text, o.Limits)
		if err != nil {
			return err
		}
		f.Name = summary(routes, func(r models.Route) string { return r.Name })
		return publishEntries(f, text, func(ctx context.Context, c *client.Client, text string) (client.Applied, error) {
			return client.ApplyModelRoutes.Call(ctx, c, client.ApplyModelRoutesParams{Models: text})
		})
	},
}

func hasAny(n source.Node, fields ...string) bool {
	for _, field := range fields {
		if n.At(field).Exists() {
			return true
		}
	}
	return false
}

// summary names a file that has many entries by its first.
func summary[T any](entries []T, name func(T) string) string {
	if len(entries) == 1 {
		return name(entries[0])
	}
	return fmt.Sprintf("%s and %d more", name(entries[0]), len(entries)-1)
}

// publishEntries is for a file whose entries each have revisions of their own. It has no version, and
// its digest is that of theirs.
func publishEntries(f *File, text []byte, send func(context.Context, *client.Client, string) (client.Applied, error)) error {
	text, err := source.Clean(text)
	file := *f
	f.publish = func(ctx context.Context, c *client.Client) (Published, error) {
		applied, err := send(ctx, c, string(text))
		if err != nil {
			return Published{}, inFile(file.Path, err)
		}
		var digests []byte
		for _, entry := range applied.Entries {
			digests = append(digests, entry.Digest...)
		}
		published := Published{Path: file.Path, Kind: file.Kind, Name: file.Name, Digest: fmt.Sprintf("sha256:%x", sha256.Sum256(digests)), Warnings: []string{}}
		for _, warning := range applied.Warnings {
			published.Warnings = append(published.Warnings, file.Path+strings.TrimPrefix(warning, serversName))
		}
		return published, nil
	}
	return err
}
