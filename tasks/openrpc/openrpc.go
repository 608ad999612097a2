// Package openrpc is `call: openrpc`: a JSON-RPC call that is first checked against an OpenRPC document.
package openrpc

import (
	"context"
	_ "embed" // for the schema
	"maps"
	"slices"
	"strings"

	"github.com/light-workflow/light-workflow/internal/nearest"
	"github.com/light-workflow/light-workflow/internal/outbound"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/value"
	"github.com/light-workflow/light-workflow/tasks"
	"github.com/light-workflow/light-workflow/tasks/internal/document"
	"github.com/light-workflow/light-workflow/tasks/internal/httpcall"
	"github.com/light-workflow/light-workflow/tasks/internal/rpccall"
)

//go:embed schema.json
var argumentSchema []byte

// New returns the task type.
func New(client *outbound.Client) tasks.Type { return taskType{client, document.NewCache[*service]()} }

type taskType struct {
	client   *outbound.Client
	services *document.Cache[*service]
}

type arguments struct {
	rpccall.Arguments
	Document document.Resource `json:"document"`
	Server   httpcall.Endpoint `json:"server"`
}

func (taskType) Spec() tasks.Spec {
	return tasks.Spec{
		Name:            "openrpc",
		Schema:          argumentSchema,
		Endpoints:       []string{"document.endpoint", "server"},
		Documents:       []string{"document.endpoint"},
		Authentications: []string{"authentication"},
		Includes:        document.Includes,
	}
}

func (t taskType) Run(ctx context.Context, call *tasks.Call) (tasks.Result, error) {
	var with arguments
	if err := httpcall.Arguments(call, &with); err != nil {
		return tasks.Result{}, err
	}
	s, err := t.services.Load(ctx, t.client, call, with.Document, readService)
	if err != nil {
		return tasks.Result{}, err
	}
	m := s.methods[with.Method]
	if m == nil {
		return tasks.Result{}, problem.Validation.New("%s has no method %q%s",
			document.Name(s.root), with.Method, nearest.Hint(with.Method, slices.Sorted(maps.Keys(s.methods))))
	}
	if with.Params, err = m.arrange(with.Params); err != nil {
		return tasks.Result{}, err
	}
	if !strings.Contains(with.Server.URI, "://") {
		if with.Server.URI, err = s.serverURL(m, with.Server.URI); err != nil {
			return tasks.Result{}, err
		}
	}
	return rpccall.Send(ctx, t.client, call, with.Server, &with.Arguments)
}

// serverURL finds a server by name, or the first if name is empty.
func (s *service) serverURL(m *method, name string) (string, error) {
	var names []string
	for _, server := range slices.Concat(m.Servers, s.servers) {
		if name == "" || name == server.Name {
			defaults := map[string]string{}
			for variable, settings := range server.Variables {
				defaults[variable] = value.Text(value.At(settings, "default"))
			}
			return document.ServerURL(s.root, server.URL, defaults)
		}
		names = append(names, server.Name)
	}
	if name == "" {
		return "", problem.Configuration.New("%s lists no server; give its URL in with.server", document.Name(s.root))
	}
	return "", problem.Validation.New("with.server is neither a URL nor the name of a server in %s%s", document.Name(s.root), nearest.Hint(name, names))
}
