package files

import (
	"context"
	"strconv"

	"github.com/light-workflow/light-workflow/api/client"
	"github.com/light-workflow/light-workflow/internal/credentials/integration"
	"github.com/light-workflow/light-workflow/internal/source"
)

var integrationFile = kind{
	name: integration.Kind,
	sign: "an integration has integration and services",
	is:   func(root source.Node) bool { return root.At("integration").Exists() },
	word: "integration:",
	read: readIntegration,
}

func readIntegration(f *File, text []byte, _ Options) error {
	parsed, err := integration.Parse(f.Path, text)
	if err != nil {
		return err
	}
	if text, err = source.Clean(text); err != nil {
		return err
	}
	f.Name = parsed.Name
	path := f.Path
	f.publish = func(ctx context.Context, c *client.Client) (Published, error) {
		applied, err := client.ApplyIntegration.Call(ctx, c, client.ApplyIntegrationParams{Definition: string(text)})
		if err != nil {
			return Published{}, inFile(path, err)
		}
		if applied.RedirectURI != "" && applied.Changed {
			applied.Warnings = append(applied.Warnings, "the authorization server must know the redirect URI "+applied.RedirectURI)
		}
		for i, warning := range applied.Warnings {
			applied.Warnings[i] = path + ": " + warning
		}
		return Published{path, integration.Kind, applied.Name, strconv.Itoa(applied.Revision), applied.Digest, applied.Warnings}, nil
	}
	return nil
}
