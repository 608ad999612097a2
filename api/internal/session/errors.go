package session

import (
	"errors"
	"net/http"

	"github.com/light-workflow/light-workflow/internal/problem"
)

// The codes that clients of the Light gateway know. A refusal has its own in data.code.
const (
	codeInvalidToken = "ERR10000"
	codeNoCode       = "ERR10035"
	codeNoCSRF       = "ERR10036"
	codeNotRenewed   = "ERR10037"
	codeWrongCSRF    = "ERR10039"
	codeExpired      = "ERR10040"
	codeNoBearer     = "ERR11000"
	codeNoExchange   = "ERR11001"
)

var (
	errNoKey   = errors.New("signing in needs the master key: set LIGHT_WORKFLOW_KEY")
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

// coded gives the refusal of a token its code, and passes on anything else.
func coded(err error) error {
	if problem.HasStatus(err, http.StatusUnauthorized) {
		return refuse(http.StatusUnauthorized, codeInvalidToken, "%v", err)
	}
	return err
}
