package outbound

import (
	"compress/flate"
	"compress/gzip"
	"compress/zlib"
	"context"
	"errors"
	"io"
	"net"
	"net/http"
	"net/url"
	"os"
	"strconv"
	"strings"
	"time"

	"github.com/light-workflow/light-workflow/internal/problem"
)

const excerptBytes = 8 << 10

// Classify turns the failure of a call to target into a problem that holds no query or credential.
// If ctx was cancelled it returns ctx's error, since the call itself did nothing wrong.
func Classify(ctx context.Context, err error, target *url.URL) error {
	if errors.Is(ctx.Err(), context.Canceled) {
		return ctx.Err()
	}
	if p := problem.As(err); p != nil {
		return p
	}
	if ctx.Err() != nil || errors.Is(err, context.DeadlineExceeded) {
		return problem.Timeout.New("%s did not answer in time", Describe(target))
	}
	if badCompression(err) {
		return problem.Protocol(nil, nil, "the response from %s is not compressed as it claims", Describe(target))
	}
	return problem.Connection("the connection to %s failed: %s", Describe(target), reason(err))
}

func badCompression(err error) bool {
	_, corrupt := errors.AsType[flate.CorruptInputError](err)
	return corrupt || errors.Is(err, gzip.ErrHeader) || errors.Is(err, gzip.ErrChecksum) ||
		errors.Is(err, zlib.ErrHeader) || errors.Is(err, zlib.ErrChecksum)
}

// reason is err without the URLs and internal addresses that Go puts around it.
func reason(err error) string {
	if lookup, ok := errors.AsType[*net.DNSError](err); ok {
		if lookup.IsNotFound {
			return "no such host"
		}
		return "its name could not be looked up"
	}
	if system, ok := errors.AsType[*os.SyscallError](err); ok {
		return system.Err.Error()
	}
	if operation, ok := errors.AsType[*net.OpError](err); ok {
		return operation.Err.Error()
	}
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return "the service hung up before it had answered"
	}
	if request, ok := errors.AsType[*url.Error](err); ok {
		return reason(request.Err)
	}
	text, _, _ := strings.Cut(err.Error(), `"`) // what Go quotes is a URL, or what the service sent
	return strings.TrimRight(text, ": ")
}

// Problem is the error for a response whose status is not wanted.
func (r *Response) Problem() *problem.Problem {
	status := strings.TrimSpace(strconv.Itoa(r.Status) + " " + http.StatusText(r.Status))
	return problem.Status(r.Status, r.Excerpt(), retryAfter(r.Header, time.Now()),
		"%s %s answered %s", r.Request.Method, Describe(r.Request.URL), status)
}

// Excerpt is the body for an error's data: its content if that is short, or else how its text starts.
func (r *Response) Excerpt() any {
	if len(r.Body) <= excerptBytes {
		if content, err := r.Content(); err == nil {
			return content
		}
		return strings.ToValidUTF8(string(r.Body), "\uFFFD")
	}
	return strings.ToValidUTF8(string(r.Body[:excerptBytes]), "") + "…"
}

func retryAfter(header http.Header, now time.Time) time.Duration {
	text := header.Get("Retry-After")
	if seconds, err := strconv.ParseUint(text, 10, 31); err == nil || errors.Is(err, strconv.ErrRange) {
		return time.Duration(seconds) * time.Second
	}
	at, err := http.ParseTime(text)
	if err != nil {
		return 0
	}
	if theirs, err := http.ParseTime(header.Get("Date")); err == nil {
		now = theirs // their clock may differ from ours
	}
	return max(at.Sub(now), 0)
}
