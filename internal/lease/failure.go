package lease

import (
	"net/http"

	"github.com/light-workflow/light-workflow/internal/problem"
)

// Failure is a named way in which a runner's task fails. The name is the error's title.
type Failure struct {
	name   string
	kind   problem.Kind
	status int
}

// The named failures. Those with 408 or 503 are the ones that a plain retry tries again.
var (
	StartFailed     = Failure{"sandbox_start_failed", problem.Runtime, http.StatusInternalServerError}
	PolicyDenied    = Failure{"sandbox_policy_denied", problem.Authorization, http.StatusForbidden}
	TimedOut        = Failure{"sandbox_timeout", problem.Timeout, http.StatusRequestTimeout}
	CommandFailed   = Failure{"command_failed", problem.Runtime, http.StatusInternalServerError}
	OutputTooLarge  = Failure{"sandbox_output_too_large", problem.Runtime, http.StatusRequestEntityTooLarge}
	ArtifactInvalid = Failure{"artifact_invalid", problem.Runtime, http.StatusUnprocessableEntity}
	Lost            = Failure{"sandbox_lost", problem.Communication, http.StatusServiceUnavailable}
)

// New makes the error.
func (f Failure) New(format string, args ...any) *problem.Problem {
	p := f.kind.New(format, args...)
	p.Title, p.Status = f.name, f.status
	return p
}
