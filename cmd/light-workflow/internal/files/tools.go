package files

import (
	"context"

	"github.com/light-workflow/light-workflow/api/client"
	"github.com/light-workflow/light-workflow/internal/router"
)

var routedTools = kind{
	name: "tools",
	sign: "routed tools are a list under tools, each with a path or an endpointId",
	is:   router.Is,
	word: "tools:",
	read: func(f *File, text []byte, o Options) error {
		file, err := router.Compile(f.Path, text, o.Limits)
		if err != nil {
			return err
		}
		f.Name = summary(file.Routes, func(r router.Route) string { return r.Name })
		return publishEntries(f, text, func(ctx context.Context, c *client.Client, text string) (client.Applied, error) {
			return client.ApplyTools.Call(ctx, c, client.ApplyToolsParams{Tools: text})
		})
	},
}
