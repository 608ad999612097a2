package grpc

import (
	"context"
	"strings"

	"google.golang.org/grpc"
	"google.golang.org/protobuf/encoding/protojson"
	"google.golang.org/protobuf/reflect/protoreflect"
	"google.golang.org/protobuf/reflect/protoregistry"
	"google.golang.org/protobuf/types/dynamicpb"

	"github.com/light-workflow/light-workflow/internal/nearest"
	"github.com/light-workflow/light-workflow/internal/outbound"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/value"
)

type method struct {
	protoreflect.MethodDescriptor
	types *dynamicpb.Types
}

func findMethod(files *protoregistry.Files, serviceName, name string) (method, error) {
	found, _ := files.FindDescriptorByName(protoreflect.FullName(serviceName))
	service, ok := found.(protoreflect.ServiceDescriptor)
	var known []string
	if !ok {
		for file := range files.RangeFiles {
			for i := range file.Services().Len() {
				known = append(known, string(file.Services().Get(i).FullName()))
			}
		}
		return method{}, problem.Validation.New("the proto files have no service %q; they have: %.500s", serviceName, strings.Join(known, ", "))
	}
	m := service.Methods().ByName(protoreflect.Name(name))
	if m == nil {
		for i := range service.Methods().Len() {
			known = append(known, string(service.Methods().Get(i).Name()))
		}
		return method{}, problem.Validation.New("%s has no method %q%s", serviceName, name, nearest.Hint(name, known))
	}
	if m.IsStreamingClient() {
		return method{}, problem.Configuration.New("%s takes a stream of requests; only unary and server-streaming methods can be called", m.FullName())
	}
	return method{m, dynamicpb.NewTypes(files)}, nil
}

// invoke gives the reply, or a list of replies if the server streams them.
func (s *server) invoke(ctx context.Context, m method, arguments map[string]any) (any, error) {
	request := dynamicpb.NewMessage(m.Input())
	if err := (protojson.UnmarshalOptions{Resolver: m.types}).Unmarshal(value.Encode(arguments), request); err != nil {
		reason := err.Error()
		if _, after, ok := strings.Cut(reason, "): "); ok { // a position in JSON text that the user never saw
			reason = after
		}
		return nil, problem.Validation.New("with.arguments is not a valid %s: %.300s", m.Input().FullName(), reason)
	}
	replies, left := []any{}, s.client.Limits().ValueBytes
	path := "/" + string(m.Parent().FullName()) + "/" + string(m.Name())
	err := s.exchange(ctx, path, m.IsStreamingServer(), request, func(stream grpc.ClientStream) error {
		message := dynamicpb.NewMessage(m.Output())
		if err := stream.RecvMsg(message); err != nil {
			return err
		}
		text, err := protojson.MarshalOptions{Resolver: m.types, EmitDefaultValues: true}.Marshal(message)
		if err != nil {
			return problem.Protocol(nil, nil, "the reply of %s cannot be written as JSON: %.300s", m.FullName(), err.Error())
		}
		if left -= len(text); left < 0 {
			return s.client.TooLarge(outbound.Describe(s.target))
		}
		reply, err := value.Decode(text)
		replies = append(replies, withNumbers(reply, m.Output()))
		return err
	})
	switch {
	case err != nil:
		return nil, err
	case m.IsStreamingServer():
		return replies, nil
	case len(replies) == 0:
		return nil, problem.Protocol(nil, nil, "%s ended without a reply", m.FullName())
	}
	return replies[0], nil
}
