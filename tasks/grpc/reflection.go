package grpc

import (
	"context"
	"maps"
	"net/http"
	"slices"

	"google.golang.org/grpc"
	reflection "google.golang.org/grpc/reflection/grpc_reflection_v1"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protodesc"
	"google.golang.org/protobuf/reflect/protoregistry"
	"google.golang.org/protobuf/types/descriptorpb"

	"github.com/light-workflow/light-workflow/internal/problem"
)

// The two versions of reflection differ only in name.
const (
	reflectionV1    = "/grpc.reflection.v1.ServerReflection/ServerReflectionInfo"
	reflectionAlpha = "/grpc.reflection.v1alpha.ServerReflection/ServerReflectionInfo"

	maxQuestions = 256
)

// reflector asks a server for the files that describe a service.
type reflector struct {
	server
	method string
	files  map[string]*descriptorpb.FileDescriptorProto
	bytes  int
}

func (s *server) reflect(ctx context.Context, service string) (*protoregistry.Files, int, error) {
	r := &reflector{server: *s, method: reflectionV1, files: map[string]*descriptorpb.FileDescriptorProto{}}
	r.metadata = r.metadata.Copy()
	r.metadata.Delete("idempotency-key") // it is the call's, and must not be spent on this

	question := &reflection.ServerReflectionRequest{
		MessageRequest: &reflection.ServerReflectionRequest_FileContainingSymbol{FileContainingSymbol: service},
	}
	err := r.ask(ctx, question, service)
	if problem.HasStatus(err, http.StatusNotImplemented) {
		r.method = reflectionAlpha
		err = r.ask(ctx, question, service)
	}
	if problem.HasStatus(err, http.StatusNotImplemented) {
		return nil, 0, problem.Configuration.New("%s does not offer reflection; give the service's proto file in with.proto", s.target.Host)
	}
	for asked := 0; err == nil && asked < maxQuestions; asked++ {
		name := r.missing()
		if name == "" {
			break
		}
		question.MessageRequest = &reflection.ServerReflectionRequest_FileByFilename{FileByFilename: name}
		err = r.ask(ctx, question, name)
	}
	if err != nil {
		return nil, 0, err
	}
	files, err := protodesc.NewFiles(&descriptorpb.FileDescriptorSet{File: slices.Collect(maps.Values(r.files))})
	if err != nil {
		return nil, 0, r.garbled(err)
	}
	return files, r.bytes, nil
}

func (r *reflector) ask(ctx context.Context, question *reflection.ServerReflectionRequest, subject string) error {
	return r.exchange(ctx, r.method, true, question, func(stream grpc.ClientStream) error {
		var answer reflection.ServerReflectionResponse
		if err := stream.RecvMsg(&answer); err != nil {
			return err
		}
		if failure := answer.GetErrorResponse(); failure != nil {
			return problem.Validation.New("%s does not know %q: %.300s", r.target.Host, subject, failure.GetErrorMessage())
		}
		for _, encoded := range answer.GetFileDescriptorResponse().GetFileDescriptorProto() {
			if r.bytes += len(encoded); r.bytes > r.client.Limits().ValueBytes {
				return r.client.TooLarge(r.target.Host)
			}
			file := &descriptorpb.FileDescriptorProto{}
			if err := proto.Unmarshal(encoded, file); err != nil {
				return r.garbled(err)
			}
			r.files[file.GetName()] = file
		}
		return nil
	})
}

// missing names an import that the server has not sent yet, if there is one.
func (r *reflector) missing() string {
	for _, file := range r.files {
		for _, name := range file.GetDependency() {
			if r.files[name] == nil {
				return name
			}
		}
	}
	return ""
}

func (r *reflector) garbled(err error) error {
	return problem.Protocol(nil, nil, "what %s says of itself through reflection is not valid: %.300s", r.target.Host, err.Error())
}
