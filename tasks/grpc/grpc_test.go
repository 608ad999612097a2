package grpc

import (
	"context"
	"crypto/tls"
	"crypto/x509"
	"fmt"
	"net"
	"net/http"
	"net/http/httptest"
	"net/url"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/bufbuild/protocompile"
	"google.golang.org/genproto/googleapis/rpc/errdetails"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/credentials"
	"google.golang.org/grpc/metadata"
	"google.golang.org/grpc/reflection"
	"google.golang.org/grpc/reflection/grpc_reflection_v1"
	"google.golang.org/grpc/reflection/grpc_reflection_v1alpha"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/reflect/protoreflect"
	"google.golang.org/protobuf/reflect/protoregistry"
	"google.golang.org/protobuf/types/dynamicpb"
	"google.golang.org/protobuf/types/known/durationpb"

	"github.com/light-workflow/light-workflow/internal/egress"
	"github.com/light-workflow/light-workflow/internal/outbound"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/value"
	"github.com/light-workflow/light-workflow/tasks"
	"github.com/light-workflow/light-workflow/tasks/internal/calltest"
)

// ledger serves bank.v1.Ledger with one version of reflection or none, and returns its address.
// An entry's note says what to do; otherwise it comes back, by Repeat as many times as it has cents.
func ledger(t *testing.T, reflects string, options ...grpc.ServerOption) string {
	compiler := protocompile.Compiler{Resolver: protocompile.WithStandardImports(&protocompile.SourceResolver{ImportPaths: []string{"testdata"}})}
	compiled, err := compiler.Compile(t.Context(), "bank/v1/ledger.proto")
	if err != nil {
		t.Fatal(err)
	}
	entry := compiled[0].Services().Get(0).Methods().Get(0).Input()
	cents, note := entry.Fields().Get(0), entry.Fields().Get(1)
	handle := func(_ any, stream grpc.ServerStream) error {
		message, times := dynamicpb.NewMessage(entry), int64(1)
		if err := stream.RecvMsg(message); err != nil {
			return err
		}
		md, _ := metadata.FromIncomingContext(stream.Context())
		switch message.Get(note).String() {
		case "metadata":
			message.Set(note, protoreflect.ValueOf(fmt.Sprint(md["authorization"], md["idempotency-key"], md["x-own-bin"])))
		case "busy":
			busy, _ := status.New(codes.Unavailable, "later").WithDetails(&errdetails.RetryInfo{RetryDelay: durationpb.New(3 * time.Second)})
			return busy.Err()
		case "refuse":
			return status.Error(codes.Unauthenticated, "not "+md["authorization"][0])
		case "huge":
			message.Set(note, protoreflect.ValueOf(strings.Repeat("x", calltest.ValueBytes)))
		case "stall":
			<-stream.Context().Done()
			return stream.Context().Err()
		}
		if name, _ := grpc.MethodFromServerStream(stream); strings.HasSuffix(name, "Repeat") {
			times = message.Get(cents).Int()
		}
		for range times {
			if err := stream.SendMsg(message); err != nil {
				return err
			}
		}
		return nil
	}
	server := grpc.NewServer(options...)
	server.RegisterService(&grpc.ServiceDesc{ServiceName: "bank.v1.Ledger", Streams: []grpc.StreamDesc{
		{StreamName: "Echo", Handler: handle}, {StreamName: "Repeat", Handler: handle, ServerStreams: true},
	}}, nil)
	files := &protoregistry.Files{}
	if err := register(files, compiled[0]); err != nil {
		t.Fatal(err)
	}
	switch described := (reflection.ServerOptions{Services: server, DescriptorResolver: files}); reflects {
	case "v1":
		grpc_reflection_v1.RegisterServerReflectionServer(server, reflection.NewServerV1(described))
	case "v1alpha":
		grpc_reflection_v1alpha.RegisterServerReflectionServer(server, reflection.NewServer(described))
	}
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	go func() { _ = server.Serve(listener) }()
	t.Cleanup(server.Stop)
	return listener.Addr().String()
}

func call(t *testing.T, method, arguments string) *tasks.Call {
	return calltest.Call(t, `{"method": "`+method+`", "arguments": `+arguments+`, "metadata": {"X-Own-Bin": "aGk="},
		"service": {"name": "bank.v1.Ledger", "host": "bank.test", "authentication": {"bearer": {"token": "open-sesame"}}}}`)
}

func withProto(call *tasks.Call, uri string) *tasks.Call {
	call.Arguments["proto"] = map[string]any{"endpoint": map[string]any{"uri": uri}}
	return call
}

func TestDescriptions(t *testing.T) {
	t.Parallel()
	const entry = `{"amountCents": -9223372036854775808, "note": "12", "details": {"ids": [18446744073709551615],
		"totals": {"a": 9007199254740993}, "limit": 9007199254740993, "at": "2030-01-01T00:00:00Z"}}`
	for _, version := range []string{"v1", "v1alpha"} {
		calltest.WantOutput(t, New(calltest.Client(t, "bank.test=http://"+ledger(t, version))), call(t, "Echo", entry), entry)
	}

	protos := calltest.Serve(t, http.FileServer(http.Dir("testdata")).ServeHTTP)
	task := New(calltest.Client(t, "bank.test=http://"+ledger(t, "none"), "protos.test="+protos))
	calltest.WantError(t, task, call(t, "Echo", entry), 400, "does not offer reflection")
	calltest.WantOutput(t, task, withProto(call(t, "Echo", entry), "https://protos.test/bank/v1/ledger.proto"), entry)

	published := withProto(call(t, "Echo", entry), "file://app/bank/v1/ledger.proto")
	published.Documents = map[string][]byte{}
	for _, name := range []string{"bank/v1/ledger.proto", "bank/types/entry.proto"} {
		published.Documents["file://app/"+name], _ = os.ReadFile("testdata/" + name)
	}
	calltest.WantOutput(t, task, published, entry)
	published.Documents["file://app/bank/types/entry.proto"] = []byte("syntax = \"proto3\";\nmessage {")
	calltest.WantError(t, task, published, 400, "entry.proto:2:")
}

func TestIncludes(t *testing.T) {
	t.Parallel()
	for _, c := range []struct{ reference, content, want string }{
		{"api/main.proto", `import "a.proto"; import "b/c.proto"; import "google/protobuf/any.proto";`, `["a.proto", "b/c.proto"]`},
		{"api/bank/v1/x.proto", `package bank.v1; import "google/type/money.proto"; import "a.proto";`, `["../../google/type/money.proto", "a.proto"]`},
		{"api/shared/x.proto", `package other; import "shared/y.proto";`, `["../shared/y.proto"]`},
	} {
		calltest.WantJSON(t, value.From(includes(c.reference, []byte(c.content))), c.want)
	}
}

func TestCalls(t *testing.T) {
	t.Parallel()
	task := New(calltest.Client(t, "bank.test=http://"+ledger(t, "v1")))
	calltest.WantOutput(t, task, call(t, "Echo", `null`), `{"amountCents": 0}`)
	calltest.WantOutput(t, task, call(t, "Repeat", `{"amount_cents": 2}`), `[{"amountCents": 2}, {"amountCents": 2}]`)
	calltest.WantOutput(t, task, call(t, "Repeat", `{}`), `[]`)
	calltest.WantOutput(t, task, call(t, "Echo", `{"note": "metadata"}`), `{"amountCents": 0, "note": "[Bearer open-sesame] [key-1] [hi]"}`)

	p := calltest.WantError(t, task, call(t, "Echo", `{"note": "busy"}`), 503, "UNAVAILABLE: later")
	calltest.WantJSON(t, p.Data, `{"kind": "protocol", "code": 14, "retryAfter": 3,
		"data": {"status": "UNAVAILABLE", "details": [{"@type": "type.googleapis.com/google.rpc.RetryInfo", "retryDelay": "3s"}]}}`)
	calltest.WantError(t, task, call(t, "Echo", `{"note": "refuse"}`), 401, "not Bearer ***")
	calltest.WantError(t, task, call(t, "Echo", `{"note": "huge"}`), 413, "limit on one value")
	calltest.WantError(t, task, call(t, "Repeat", `{"amountCents": 1000, "note": "`+strings.Repeat("x", 1000)+`"}`), 413, "limit on one value")
	calltest.WantError(t, task, call(t, "Echo", `{"cents": 1}`), 400, `not a valid bank.types.Entry: unknown field "cents"`)
	calltest.WantError(t, task, call(t, "Ecko", `{}`), 400, `did you mean "Echo"`)
	calltest.WantError(t, task, call(t, "Upload", `{}`), 400, "takes a stream")
	calltest.WantError(t, task, calltest.Call(t, `{"method": "M", "service": {"name": "None", "host": "bank.test"}}`), 400, `does not know "None"`)
	calltest.WantError(t, task, calltest.Call(t, `{"method": "M", "service": {"name": "S", "host": "bank.test:1"}}`), 400, "with.service.port")

	ctx, cancel := context.WithTimeout(t.Context(), 50*time.Millisecond)
	defer cancel()
	if _, err := task.Run(ctx, call(t, "Echo", `{"note": "stall"}`)); !problem.HasStatus(err, 408) {
		t.Errorf("got %v", err)
	}

	host, port, _ := net.SplitHostPort(ledger(t, "v1"))
	unlisted := calltest.Call(t, `{"method": "Echo", "service": {"name": "bank.v1.Ledger", "host": "`+host+`", "port": `+port+`}}`)
	calltest.WantError(t, task, unlisted, 403, "--allow-egress")
}

// trust is a credential that trusts one certificate.
type trust struct{ roots *x509.CertPool }

func (c trust) Resolve(context.Context, *outbound.Client, outbound.Caller, *url.URL) (outbound.Credential, error) {
	return outbound.Credential{TLS: &tls.Config{RootCAs: c.roots}, TLSKey: "test"}, nil
}

func TestTLS(t *testing.T) {
	t.Parallel()
	donor := httptest.NewTLSServer(nil)
	donor.Close()
	address := ledger(t, "v1", grpc.Creds(credentials.NewServerTLSFromCert(&donor.TLS.Certificates[0])))

	for _, scheme := range []string{"http", "https"} { // no TLS, and a certificate that nobody vouches for
		p := calltest.WantError(t, New(calltest.Client(t, "bank.test="+scheme+"://"+address)), call(t, "Echo", `{}`), 503, "the connection to")
		calltest.WantJSON(t, p.Data, `{"kind": "connection"}`)
	}

	roots := x509.NewCertPool()
	roots.AddCert(donor.Certificate())
	rules := egress.Rules{Services: map[string]string{"bank.test": "https://" + address}}
	client, err := outbound.New(outbound.Config{Egress: egress.Config{Rules: rules}, Credentials: trust{roots}})
	if err != nil {
		t.Fatal(err)
	}
	calltest.WantOutput(t, New(client), call(t, "Echo", `{}`), `{"amountCents": 0}`)
}
