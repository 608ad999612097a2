package problem

import (
	"fmt"
	"net/http"
	"time"
)

// The three ways in which a call can fail short of a timeout. All are communication errors; a
// catch tells them apart by title, or by data.kind.

// Connection is for a service that could not be reached, or that hung up.
func Connection(format string, args ...any) *Problem {
	return communication(http.StatusServiceUnavailable, "Connection Failed",
		map[string]any{"kind": "connection"}, fmt.Sprintf(format, args...))
}

// Status is for a response with a status that is not a success. retryAfter is zero if it gave none.
func Status(status int, body any, retryAfter time.Duration, format string, args ...any) *Problem {
	data := map[string]any{"kind": "status"}
	if body != nil {
		data["body"] = body
	}
	if retryAfter > 0 {
		data["retryAfter"] = int((retryAfter + time.Second - 1) / time.Second)
	}
	title := http.StatusText(status)
	if title == "" {
		title = Communication.title
	}
	return communication(status, title, data, fmt.Sprintf(format, args...))
}

// Protocol is for an error that the service sent in its protocol's own terms, or for a reply that
// breaks the protocol. code and data are JSON, and may be nil.
func Protocol(code, data any, format string, args ...any) *Problem {
	return communication(Communication.status, "Protocol Error",
		map[string]any{"kind": "protocol", "code": code, "data": data}, fmt.Sprintf(format, args...))
}

func communication(status int, title string, data map[string]any, detail string) *Problem {
	return &Problem{Type: Communication.Type(), Status: status, Title: title, Detail: detail, Data: data}
}

// Transient reports whether trying again may help: a failed connection, a timeout, or a status that says so.
func (p *Problem) Transient() bool {
	switch p.Status {
	case http.StatusRequestTimeout, http.StatusTooManyRequests,
		http.StatusBadGateway, http.StatusServiceUnavailable, http.StatusGatewayTimeout:
		return true
	}
	return false
}

// RetryAfter is how long the service asked to be left alone, or zero.
func (p *Problem) RetryAfter() time.Duration {
	const longest = 24 * 60 * 60 // so that a service cannot park an instance for years
	data, _ := p.Data.(map[string]any)
	seconds, _ := data["retryAfter"].(int)
	return time.Duration(min(max(seconds, 0), longest)) * time.Second
}
