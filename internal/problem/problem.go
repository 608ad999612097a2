// Package problem is the one error shape of workflows and of the API: RFC 9457 problem details.
package problem

import (
	"errors"
	"fmt"
	"net/http"
	"time"
)

// Problem is an error that users see, and that a workflow can catch.
type Problem struct { //nolint:errname // the RFC's word
	Type   string `json:"type"`
	Status int    `json:"status"`
	Title  string `json:"title,omitempty"`
	Detail string `json:"detail,omitempty"`
	// Instance is the JSON Pointer of the task that raised the error.
	Instance string `json:"instance,omitempty"`
	// Errors lists what was wrong with a value or a file, place by place.
	Errors []Field `json:"errors,omitempty"`
	// Data is JSON that depends on the error, such as a failed response's body.
	Data any `json:"data,omitempty"`
}

// Field is one mistake in a value or a file.
type Field struct {
	// Location is a path such as input.items[0].price, or file:line:column.
	Location string `json:"location"`
	Message  string `json:"message"`
}

func (p *Problem) Error() string {
	switch {
	case p.Detail != "":
		return p.Detail
	case p.Title != "":
		return p.Title
	}
	return p.Type
}

// As returns the problem in err's chain, or nil.
func As(err error) *Problem {
	p, _ := errors.AsType[*Problem](err)
	return p
}

// From returns the problem in err's chain, and makes a runtime error of anything else.
func From(err error) *Problem {
	if p := As(err); p != nil {
		return p
	}
	return Runtime.New("%v", err)
}

// Refuse makes the problem with which the API turns a request down.
func Refuse(status int, format string, args ...any) *Problem {
	return &Problem{Type: "about:blank", Status: status, Title: http.StatusText(status), Detail: fmt.Sprintf(format, args...)}
}

// NotFound is for what does not exist, or is another tenant's.
func NotFound(format string, args ...any) *Problem {
	return Refuse(http.StatusNotFound, format, args...)
}

// Forbidden is for a caller who lacks the right.
func Forbidden(format string, args ...any) *Problem {
	return Refuse(http.StatusForbidden, format, args...)
}

// Conflict is for a request that the present state does not allow.
func Conflict(format string, args ...any) *Problem {
	return Refuse(http.StatusConflict, format, args...)
}

// Invalid is for a request that is wrong in any state.
func Invalid(format string, args ...any) *Problem {
	return Refuse(http.StatusUnprocessableEntity, format, args...)
}

// TooMany is for a request that may succeed once something has drained.
func TooMany(format string, args ...any) *Problem {
	return Refuse(http.StatusTooManyRequests, format, args...)
}

// RetryIn has a refusal say when to try again.
func (p *Problem) RetryIn(pause time.Duration) *Problem {
	p.Data = map[string]any{"retryAfter": int(pause / time.Second)}
	return p
}

// StatusOf is the status that err would be shown with, or zero for nil.
func StatusOf(err error) int {
	if err == nil {
		return 0
	}
	return From(err).Status
}

// AsRefusal turns a validation error into the refusal of the request that brought the value.
func (p *Problem) AsRefusal() *Problem {
	if !p.IsLimit() {
		p.Status = http.StatusUnprocessableEntity
	}
	return p
}

// HasStatus reports whether err is a problem with that status.
func HasStatus(err error, status int) bool {
	p := As(err)
	return p != nil && p.Status == status
}
