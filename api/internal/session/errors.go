package session

import (
	"net/http"

	"github.com/light-workflow/light-workflow/internal/problem"
)

// The codes that clients of the Light gateway know. A refusal has its own in data.code.
const (
	codeInvalidToken = "ERR10000"
	codeNoCSRF       = "ERR10036"
	codeWrongCSRF    = "ERR10039"
	codeExpired      = "ERR10040"
)

var (
	errSignIn  = problem.Refuse(http.StatusUnauthorized, "sign in first")
	errExpired = &problem.Problem{
		Type: "about:blank", Status: http.StatusUnauthorized, Title: "Unauthorized", Detail: "your session has ended: sign in again",
		Data: map[string]any{"code": codeExpired, "timeoutUri": Page, "authenticated": false},
	}
)

func refuse(status int, code, format string, args ...any) error {
	p := problem.Refuse(status, format, args...)
	p.Data = map[string]any{"code": code}
	return p
}
