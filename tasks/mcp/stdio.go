package mcp

import (
	"context"
	"io"
	"net/url"
	"path"

	"github.com/modelcontextprotocol/go-sdk/jsonrpc"
	sdk "github.com/modelcontextprotocol/go-sdk/mcp"

	"github.com/light-workflow/light-workflow/internal/outbound"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/value"
	"github.com/light-workflow/light-workflow/tasks"
)

// Start starts a process, and returns its stdin and stdout. Closing that ends it.
type Start func(ctx context.Context, argv []string, env map[string]string) (io.ReadWriteCloser, error)

// NewWithStdio returns the task type as a runner has it. Each task has a process of its own.
func NewWithStdio(client *outbound.Client, start Start) tasks.Type {
	return &taskType{client: client, start: start}
}

type stdio struct {
	Command     string         `json:"command"`
	Arguments   []any          `json:"arguments"`
	Environment map[string]any `json:"environment"`
}

func usesStdio(with map[string]any) bool { return value.At(with, "transport", "stdio") != nil }

func (t *taskType) stdioRoute(ctx context.Context, with *arguments) (_ *route, err error) {
	if t.start == nil {
		return nil, problem.Configuration.New("the stdio transport of `call: mcp` starts a process, which only a runner may do; write transport.stdio in place, and not as an expression")
	}
	server := with.Transport.Stdio
	argv, env := []string{server.Command}, map[string]string{}
	for _, argument := range server.Arguments {
		argv = append(argv, value.Text(argument))
	}
	for name, v := range server.Environment {
		env[name] = value.Text(v)
	}
	r := &route{client: t.client, url: &url.URL{Scheme: "stdio", Host: path.Base(server.Command)}, key: with.clientKey()}
	r.process, err = t.start(ctx, argv, env)
	return r, err
}

func (t transport) connectStdio(ctx context.Context, r *route) (sdk.Connection, error) {
	conn, err := (&sdk.IOTransport{Reader: r.process, Writer: r.process, MaxLineLength: r.client.Limits().ValueBytes}).Connect(ctx)
	return connection{processConnection{conn, t.session}, t.session}, err
}

// processConnection keeps the reason why the process ended, which the SDK would drop.
type processConnection struct {
	sdk.Connection
	session *session
}

func (c processConnection) Read(ctx context.Context) (jsonrpc.Message, error) {
	message, err := c.Connection.Read(ctx)
	if problem.As(err) != nil {
		c.session.current.Load().failure.Store(&err)
	}
	return message, err
}
