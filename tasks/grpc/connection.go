package grpc

import (
	"context"
	"encoding/base64"
	"errors"
	"io"
	"net"
	"net/http"
	"net/url"
	"strings"
	"sync/atomic"

	"google.golang.org/grpc"
	"google.golang.org/grpc/credentials"
	"google.golang.org/grpc/credentials/insecure"
	"google.golang.org/grpc/metadata"
	"google.golang.org/protobuf/proto"

	"github.com/light-workflow/light-workflow/internal/egress"
	"github.com/light-workflow/light-workflow/internal/outbound"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/tasks"
	"github.com/light-workflow/light-workflow/tasks/internal/httpcall"
)

const headerBytes = 256 << 10

// server is one task's way to a gRPC server.
type server struct {
	*taskType
	target   *url.URL
	session  *outbound.Session
	metadata metadata.MD
}

type connectionKey struct {
	identity        outbound.Identity
	scheme, address string
}

type connection struct {
	*grpc.ClientConn
	// dialError is why the last dial failed. gRPC keeps only its text.
	dialError atomic.Pointer[error]
}

func (t *taskType) open(ctx context.Context, call *tasks.Call, with *arguments) (_ *server, err error) {
	s := &server{taskType: t}
	if s.target, err = with.url(); err != nil {
		return nil, err
	}
	header, err := httpcall.Header(with.Metadata)
	if err != nil {
		return nil, err
	}
	if s.session, err = t.client.Open(ctx, httpcall.Caller(call, with.Service.Authentication), s.target); err != nil {
		return nil, err
	}
	if header, err = s.session.Headers(ctx, header); err != nil {
		return nil, err
	}
	s.metadata, err = toMetadata(header)
	return s, err
}

func toMetadata(header http.Header) (metadata.MD, error) {
	md := metadata.MD{}
	for name, values := range header {
		name = strings.ToLower(name)
		for _, text := range values {
			switch {
			case strings.HasSuffix(name, "-bin"):
				data, err := base64.StdEncoding.DecodeString(text)
				if err != nil {
					return nil, problem.Validation.New("with.metadata.%s must be written in base64", name)
				}
				text = string(data)
			case strings.ContainsFunc(text, func(r rune) bool { return r < ' ' || r > '~' }):
				text = httpcall.Escape(text) // gRPC takes only printable ASCII
			}
			md.Append(name, text)
		}
	}
	return md, nil
}

func (s *server) connect(key connectionKey) (_ *connection, err error) {
	security := insecure.NewCredentials()
	if key.scheme == "https" {
		security = credentials.NewTLS(s.session.TLS())
	} else if s.session.TLS() != nil {
		return nil, problem.Configuration.New("the authentication for %s needs TLS; set with.service.tls", s.target.Host)
	}
	c, session := &connection{}, s.session
	// With passthrough and a dialer of our own, gRPC neither resolves names nor looks for a proxy.
	c.ClientConn, err = grpc.NewClient("passthrough:///"+key.address,
		grpc.WithContextDialer(func(ctx context.Context, _ string) (net.Conn, error) {
			conn, err := session.DialContext(ctx, "tcp", key.address)
			c.dialError.Store(&err)
			return conn, err
		}),
		grpc.WithTransportCredentials(security),
		grpc.WithUserAgent("light-workflow"),
		grpc.WithMaxHeaderListSize(headerBytes),
		grpc.WithDefaultCallOptions(grpc.MaxCallRecvMsgSize(s.client.Limits().ValueBytes)),
	)
	return c, err
}

// exchange sends one message, and calls receive until the server has no more. receive returns what RecvMsg did.
func (s *server) exchange(ctx context.Context, method string, streams bool, request proto.Message, receive func(grpc.ClientStream) error) (err error) {
	route := s.session.Route()
	key := connectionKey{s.session.Identity(), route.Scheme, net.JoinHostPort(route.Hostname(), egress.Port(route))}
	conn, found := s.connections.Take(key)
	if !found {
		if conn, err = s.connect(key); err != nil {
			return err
		}
	}
	streamCtx, cancel := context.WithCancel(metadata.NewOutgoingContext(ctx, s.metadata))
	defer cancel()

	stream, err := conn.NewStream(streamCtx, &grpc.StreamDesc{ServerStreams: streams}, method)
	if err == nil {
		err = stream.SendMsg(request) // if the server has already ended the call, RecvMsg tells why
	}
	for err == nil {
		if err = receive(stream); !streams && err == nil {
			err = io.EOF
		}
	}
	if errors.Is(err, io.EOF) {
		s.connections.Put(key, conn)
		return nil
	}
	cancel()
	answered := stream != nil && hasAnswered(stream)
	if answered {
		s.connections.Put(key, conn)
	} else {
		defer conn.Close() // it would fail at once for as long as it backs off
	}
	if dialError := conn.dialError.Load(); dialError != nil && *dialError != nil {
		return outbound.Classify(ctx, *dialError, s.target)
	}
	return s.classify(ctx, err, answered)
}

// hasAnswered tells a status that the server sent from one that the library made up.
func hasAnswered(stream grpc.ClientStream) bool {
	header, _ := stream.Header()
	return len(header) > 0 || len(stream.Trailer()) > 0
}
