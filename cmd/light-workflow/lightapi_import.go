package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/light-workflow/light-workflow/internal/egress"
	"github.com/light-workflow/light-workflow/internal/identity"
	"github.com/light-workflow/light-workflow/internal/lightapi"
	"github.com/light-workflow/light-workflow/internal/lightapi/importer"
	"github.com/light-workflow/light-workflow/internal/outbound"
	"github.com/light-workflow/light-workflow/internal/source"
	"github.com/light-workflow/light-workflow/internal/value"
	"github.com/light-workflow/light-workflow/tasks"
	"github.com/light-workflow/light-workflow/tasks/mcp"
)

// importTenant stands for the user, since an import involves no server.
const importTenant = "local"

func importCommand(a *app) *cobra.Command {
	var (
		options importer.Options
		fromMCP bool
	)
	cmd := &cobra.Command{
		Use:   "import FILE|URL",
		Short: "Draft a LightAPI document from OpenAPI, OpenRPC or an MCP server",
		Long: `Draft a LightAPI document, and print it. It needs no server, and publishes nothing.

An MCP server is sent $LIGHT_WORKFLOW_IMPORT_TOKEN as a bearer token, if that is set.`,
		Example: `  light-workflow lightapi import openapi.yaml > shop.lightapi.yaml
  light-workflow lightapi import --mcp https://crm.example.com/mcp --namespace crm`,
		Args:              takes("FILE|URL"),
		ValidArgsFunction: completeFiles,
	}
	cmd.Flags().BoolVar(&fromMCP, "mcp", false, "the URL is an MCP server's")
	textFlag(cmd, &options.Namespace, "namespace", "NAMESPACE", "the endpoints' namespace (default: from the title)")
	textFlag(cmd, &options.Server, "server", "URL", "the base URL, in place of the description's")
	cmd.RunE = a.action(func(ctx context.Context, args []string) error {
		if strings.HasPrefix(args[0], "http://") || strings.HasPrefix(args[0], "https://") {
			options.Location = args[0]
		} else if fromMCP {
			return badInput(errors.New("--mcp takes the server's http or https URL"))
		}
		out, err := outbound.New(outbound.Config{Egress: egress.Config{Private: true}, Limits: a.settings.Limits})
		if err != nil {
			return err
		}
		defer out.Close()
		var draft importer.Draft
		if fromMCP {
			draft, err = importMCP(ctx, out, options)
		} else {
			draft, err = importDescription(ctx, out, args[0], options)
		}
		if err != nil {
			return err
		}
		return a.printDraft(draft)
	})
	a.offer(cmd, a.settings.FileFlags)
	return cmd
}

func importDescription(ctx context.Context, out *outbound.Client, name string, options importer.Options) (draft importer.Draft, err error) {
	var text []byte
	if options.Location == "" {
		text, err = source.ReadFile(name, out.Limits().ValueBytes)
		err = badInput(err)
	} else {
		name = "the description"
		text, err = out.Fetch(ctx, importTenant, options.Location)
	}
	if err != nil {
		return draft, err
	}
	parsed, err := source.ParseValue(name, text, out.Limits())
	if parsed == nil {
		return draft, err
	}
	if draft, err = importer.Description(parsed.Value, options); err != nil {
		err = badInput(fmt.Errorf("cannot import %s: %w", name, err))
	}
	return draft, err
}

// importMCP passes over a list that the server says it does not have.
func importMCP(ctx context.Context, out *outbound.Client, options importer.Options) (importer.Draft, error) {
	const methodNotFound = -32601
	server := map[string]any{"endpoint": map[string]any{"uri": options.Location}}
	if token := os.Getenv("LIGHT_WORKFLOW_IMPORT_TOKEN"); token != "" {
		server["headers"] = map[string]any{"Authorization": "Bearer " + token}
	}
	lister, listed := mcp.New(out), map[string]any{}
	for _, kind := range importer.MCPLists {
		result, err := lister.Run(ctx, &tasks.Call{
			StartedBy: identity.Principal{Tenant: importTenant},
			Arguments: map[string]any{"server": server, "method": kind + "/list", "reuse": false},
		})
		if refusal, ok := errors.AsType[*tasks.Error](err); err != nil && (!ok || value.At(refusal.Data, "code") != methodNotFound) {
			return importer.Draft{}, err
		}
		listed[kind] = value.At(result.Output, kind)
	}
	return importer.MCP(listed, options)
}

// printDraft prints it whatever its mistakes, which can be mended only there.
func (a *app) printDraft(draft importer.Draft) error {
	for _, warning := range draft.Warnings {
		a.Progress("warning: %s", warning)
	}
	if _, err := a.Out.Write(draft.Text); err != nil {
		return err
	}
	d, err := lightapi.Parse("draft", draft.Text, a.settings.Limits)
	if err != nil {
		return err
	}
	return lightapi.Alone(d).Check(d.Name).Mistakes.Err()
}
