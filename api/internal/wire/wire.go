// Package wire reads and writes the bodies of HTTP requests and responses.
package wire

import (
	"cmp"
	"errors"
	"io"
	"net/http"
	"strconv"
	"time"

	"github.com/light-workflow/light-workflow/internal/metrics"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/value"
)

const (
	// Patience is how long a client may take to send one body, or to receive one.
	Patience = time.Minute
	// KeepAlive is the longest that a stream or a socket stays quiet.
	KeepAlive = 15 * time.Second
)

// Read returns a request's body, of at most limit bytes.
func Read(w http.ResponseWriter, r *http.Request, limit int) ([]byte, error) {
	if r.ContentLength > int64(limit) {
		return nil, problem.Refuse(http.StatusRequestEntityTooLarge, "the request is %d bytes, and the limit is %d", r.ContentLength, limit)
	}
	// A writer that has no deadlines is not a connection, and cannot stall.
	connection := http.NewResponseController(w)
	_ = connection.SetReadDeadline(time.Now().Add(Patience))
	body, err := io.ReadAll(http.MaxBytesReader(w, r.Body, int64(limit)))
	if _, tooLarge := errors.AsType[*http.MaxBytesError](err); tooLarge {
		return nil, problem.Refuse(http.StatusRequestEntityTooLarge, "the request is longer than the limit of %d bytes", limit)
	}
	if refusal := problem.As(err); refusal != nil {
		return nil, refusal
	}
	if err != nil {
		return nil, problem.Refuse(http.StatusBadRequest, "the request's body did not arrive whole")
	}
	// Left in place, the deadline would cancel a request that waits for an instance.
	_ = connection.SetReadDeadline(time.Time{})
	return body, nil
}

// JSON answers 200 with a JSON text.
func JSON(w http.ResponseWriter, text []byte) { write(w, http.StatusOK, "application/json", text) }

// Problem answers with a problem and its status.
func Problem(w http.ResponseWriter, p *problem.Problem) { ProblemAs(w, p, value.Encode(value.From(p))) }

// ProblemAs is Problem with a body of the caller's own.
func ProblemAs(w http.ResponseWriter, p *problem.Problem, body []byte) {
	metrics.RefusedRequest.WithLabelValues(strconv.Itoa(p.Status)).Inc()
	switch p.Status {
	case http.StatusUnauthorized:
		w.Header().Set("WWW-Authenticate", cmp.Or(w.Header().Get("WWW-Authenticate"), "Bearer"))
	case http.StatusTooManyRequests, http.StatusServiceUnavailable:
		w.Header().Set("Retry-After", strconv.Itoa(max(int(p.RetryAfter()/time.Second), 1)))
	}
	write(w, p.Status, "application/problem+json", body)
}

func write(w http.ResponseWriter, status int, contentType string, body []byte) {
	header := w.Header()
	header.Set("Content-Type", contentType)
	header.Set("Content-Length", strconv.Itoa(len(body)))
	_ = http.NewResponseController(w).SetWriteDeadline(time.Now().Add(Patience))
	w.WriteHeader(status)
	_, _ = w.Write(body) // A client that has gone cannot be told so.
}
