// Package grpc is `call: grpc`: unary and server-streaming methods, described by a proto file or by reflection.
package grpc

import (
	"cmp"
	"context"
	_ "embed" // for the schema
	"net"
	"net/http"
	"net/url"
	"strconv"
	"strings"

	"google.golang.org/protobuf/reflect/protoregistry"

	"github.com/light-workflow/light-workflow/internal/outbound"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/tasks"
	"github.com/light-workflow/light-workflow/tasks/internal/document"
	"github.com/light-workflow/light-workflow/tasks/internal/httpcall"
	"github.com/light-workflow/light-workflow/tasks/internal/idle"
)

//go:embed schema.json
var schema []byte

// New returns the task type.
func New(client *outbound.Client) tasks.Type {
	return &taskType{client: client, descriptions: document.NewCache[*protoregistry.Files]()}
}

type taskType struct {
	client       *outbound.Client
	descriptions *document.Cache[*protoregistry.Files]
	connections  idle.Pool[connectionKey, *connection]
}

type arguments struct {
	Proto   *document.Resource `json:"proto"`
	Service struct {
		Name           string         `json:"name"`
		Host           string         `json:"host"`
		Port           int            `json:"port"`
		TLS            *bool          `json:"tls"`
		Authentication map[string]any `json:"authentication"`
	} `json:"service"`
	Method    string         `json:"method"`
	Arguments map[string]any `json:"arguments"`
	Metadata  map[string]any `json:"metadata"`
}

func (*taskType) Spec() tasks.Spec {
	return tasks.Spec{
		Name:            "grpc",
		Schema:          schema,
		Endpoints:       []string{"proto.endpoint"},
		Documents:       []string{"proto.endpoint"},
		Authentications: []string{"service.authentication"},
		Includes:        includes,
	}
}

func (t *taskType) Run(ctx context.Context, call *tasks.Call) (tasks.Result, error) {
	ctx, cancel := outbound.WithTimeLimit(ctx)
	defer cancel()
	var with arguments
	if err := httpcall.Arguments(call, &with); err != nil {
		return tasks.Result{}, err
	}
	s, err := t.open(ctx, call, &with)
	if err != nil {
		return tasks.Result{}, err
	}
	result, err := s.perform(ctx, call, &with)
	if problem.HasStatus(err, http.StatusUnauthorized) && s.session.Refused() {
		if s, err = t.open(ctx, call, &with); err == nil {
			return s.perform(ctx, call, &with)
		}
	}
	return result, err
}

func (s *server) perform(ctx context.Context, call *tasks.Call, with *arguments) (_ tasks.Result, err error) {
	var files *protoregistry.Files
	if with.Proto != nil {
		files, err = s.descriptions.Load(ctx, s.client, call, *with.Proto, compile)
	} else {
		key := document.Key{Identity: s.session.Identity(), Name: "reflection " + s.target.Scheme + s.target.Host + " " + with.Service.Name}
		files, err = s.descriptions.Get(ctx, key, func(ctx context.Context) (*protoregistry.Files, int, error) {
			return s.reflect(ctx, with.Service.Name)
		})
	}
	if err != nil {
		return tasks.Result{}, err
	}
	m, err := findMethod(files, with.Service.Name, with.Method)
	if err != nil {
		return tasks.Result{}, err
	}
	output, err := s.invoke(ctx, m, with.Arguments)
	return tasks.Result{Output: output, Scheme: s.session.Scheme()}, err
}

// url is the call as HTTP sees it, which is what services and credentials go by.
func (with *arguments) url() (*url.URL, error) {
	const tlsPort = 443
	service := with.Service
	host, port := strings.Trim(service.Host, "[]"), cmp.Or(service.Port, tlsPort)
	if host == "" || strings.ContainsAny(host, "/?#@") || strings.Contains(host, ":") && net.ParseIP(host) == nil {
		return nil, problem.Validation.New("with.service.host must be only a host name or an address; give the port in with.service.port")
	}
	scheme := "http"
	if service.TLS == nil && port == tlsPort || service.TLS != nil && *service.TLS {
		scheme = "https"
	}
	return outbound.ParseURL(scheme + "://" + net.JoinHostPort(host, strconv.Itoa(port)) + "/" + httpcall.Escape(service.Name) + "/" + httpcall.Escape(with.Method))
}
