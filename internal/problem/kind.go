package problem

import (
	"fmt"
	"net/http"
	"strings"
)

// Kind is one of the standard's error types.
type Kind struct {
	name, title string
	status      int
}

// The standard's error types, with their default statuses.
var (
	Configuration  = Kind{"configuration", "Configuration Error", http.StatusBadRequest}
	Validation     = Kind{"validation", "Validation Error", http.StatusBadRequest}
	Expression     = Kind{"expression", "Expression Error", http.StatusBadRequest}
	Authentication = Kind{"authentication", "Authentication Error", http.StatusUnauthorized}
	Authorization  = Kind{"authorization", "Authorization Error", http.StatusForbidden}
	Timeout        = Kind{"timeout", "Timeout", http.StatusRequestTimeout}
	Communication  = Kind{"communication", "Communication Error", http.StatusInternalServerError}
	Runtime        = Kind{"runtime", "Runtime Error", http.StatusInternalServerError}
)

const (
	typePrefix = "https://open-workflow-specification.org/spec/1.0.0/errors/"
	limitTitle = "Limit Exceeded"
)

// Type is the URI that errors of this kind are raised with.
func (k Kind) Type() string { return typePrefix + k.name }

// New makes an error of this kind.
func (k Kind) New(format string, args ...any) *Problem {
	return &Problem{Type: k.Type(), Status: k.status, Title: k.title, Detail: fmt.Sprintf(format, args...)}
}

// Limit makes the error for passing a limit. The text names the limit and the size.
// It can be caught, but is never retried.
func Limit(format string, args ...any) *Problem {
	p := Runtime.New(format, args...)
	p.Status, p.Title = http.StatusRequestEntityTooLarge, limitTitle
	return p
}

// IsLimit reports whether Limit made p.
func (p *Problem) IsLimit() bool { return p.Title == limitTitle && p.Type == Runtime.Type() }

// SameType reports whether two type URIs name one error. The standard has changed its host and
// its path over time, and files in use have every spelling.
func SameType(a, b string) bool { return canonical(a) == canonical(b) }

func canonical(uri string) string {
	for _, host := range []string{"https://open-workflow-specification.org", "https://serverlessworkflow.io"} {
		for _, path := range []string{"/spec/1.0.0/errors/", "/dsl/errors/types/"} {
			if kind, ok := strings.CutPrefix(uri, host+path); ok {
				return typePrefix + kind
			}
		}
	}
	return uri
}
