package grpc

import (
	"context"
	"net/http"
	"strconv"
	"strings"
	"time"

	"google.golang.org/genproto/googleapis/rpc/code"
	"google.golang.org/genproto/googleapis/rpc/errdetails"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/encoding/protojson"

	"github.com/light-workflow/light-workflow/internal/outbound"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/value"
)

// statuses give each code the HTTP status of the same meaning, which `catch` and `retry` go by. The rest are 500.
var statuses = map[codes.Code]int{
	codes.Canceled:           499,
	codes.InvalidArgument:    http.StatusBadRequest,
	codes.DeadlineExceeded:   http.StatusGatewayTimeout,
	codes.NotFound:           http.StatusNotFound,
	codes.AlreadyExists:      http.StatusConflict,
	codes.PermissionDenied:   http.StatusForbidden,
	codes.ResourceExhausted:  http.StatusTooManyRequests,
	codes.FailedPrecondition: http.StatusBadRequest,
	codes.Aborted:            http.StatusConflict,
	codes.OutOfRange:         http.StatusBadRequest,
	codes.Unimplemented:      http.StatusNotImplemented,
	codes.Unavailable:        http.StatusServiceUnavailable,
	codes.Unauthenticated:    http.StatusUnauthorized,
}

func (s *server) classify(ctx context.Context, err error, answered bool) error {
	if deadline, _ := ctx.Deadline(); !time.Now().Before(deadline) { // the server knows it too, and may notice first
		return outbound.Classify(ctx, context.DeadlineExceeded, s.target)
	}
	failure, ok := status.FromError(err)
	message := strings.ToValidUTF8(failure.Message(), "\uFFFD")
	switch {
	case !ok || ctx.Err() != nil:
		return outbound.Classify(ctx, err, s.target)
	case failure.Code() == codes.ResourceExhausted && strings.Contains(message, "larger than max") &&
		strings.Contains(message, strconv.Itoa(s.client.Limits().ValueBytes)):
		return s.client.TooLarge(outbound.Describe(s.target))
	case failure.Code() == codes.Unavailable && !answered:
		return problem.Connection("the connection to %s failed (check with.service.tls): %.300s", outbound.Describe(s.target), message)
	}
	name := code.Code(failure.Code()).String()
	details, more := []any{}, map[string]any{}
	for _, detail := range failure.Proto().GetDetails() {
		var shown any = map[string]any{"@type": detail.GetTypeUrl()}
		if text, err := protojson.Marshal(detail); err == nil {
			shown, _ = value.Decode(text)
		}
		details = append(details, shown)
		if retry := new(errdetails.RetryInfo); detail.UnmarshalTo(retry) == nil {
			more["retryAfter"] = int((retry.GetRetryDelay().AsDuration() + time.Second - 1) / time.Second)
		}
	}
	p := problem.Protocol(int(failure.Code()), map[string]any{"status": name, "details": details},
		"%s failed with %s: %.1000s", outbound.Describe(s.target), name, s.hideCredentials(message))
	p.Data = value.Merge(p.Data, more)
	if status, ok := statuses[failure.Code()]; ok {
		p.Status = status
	}
	return p
}

func (s *server) hideCredentials(message string) string {
	for name, values := range s.metadata {
		if outbound.IsCredentialHeader(name) {
			message = outbound.Hide(message, values)
		}
	}
	return message
}
