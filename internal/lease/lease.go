// Package lease is what a server and its runners agree on: what a task asks for, what a tenant's
// policy grants it, which runners fit, and what passes between the two.
package lease

import (
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/google/uuid"

	"github.com/light-workflow/light-workflow/internal/identity"
	"github.com/light-workflow/light-workflow/internal/problem"
)

// The task types of run's processes.
const (
	Shell     = "run.shell"
	Script    = "run.script"
	Container = "run.container"
)

// Lease is all that a runner learns of one task.
type Lease struct {
	ID        string         `json:"id"`
	Type      string         `json:"type"`
	Arguments map[string]any `json:"arguments"`
	Grant     Terms          `json:"policy"`
	// Secrets are those in the grant. Conceal is the other text in Arguments that logs must hide.
	Secrets   map[string]any    `json:"secrets,omitempty"`
	Conceal   []any             `json:"conceal,omitempty"`
	Documents map[string]string `json:"documents,omitempty"`
	// Restore are the earlier artifacts to put in the workspace.
	Restore []Artifact `json:"restore,omitempty"`
	// Resumes says that earlier tasks have left their work in the instance's workspace.
	Resumes bool `json:"resumes,omitempty"`

	Key           string             `json:"key"`
	StartedBy     identity.Principal `json:"startedBy"`
	Workflow      string             `json:"workflow"`
	Instance      string             `json:"instanceId"`
	Task          string             `json:"task"`
	CorrelationID string             `json:"correlationId"`
	TraceParent   string             `json:"traceparent"`
}

// Artifact is a file that a task has declared and made.
type Artifact struct {
	ID     string `json:"id"`
	Name   string `json:"name"`
	Size   int    `json:"size"`
	SHA256 string `json:"sha256"`
}

// Summary is how a task went on its runner, in the same form for every type.
type Summary struct {
	ExitCode    *int      `json:"exitCode,omitempty"`
	Sandbox     string    `json:"sandbox,omitempty"`
	OutputBytes int       `json:"outputBytes,omitempty"`
	StartedAt   time.Time `json:"startedAt,omitzero"`
	CompletedAt time.Time `json:"completedAt,omitzero"`
}

// ID names one attempt at one execution. It is no secret: a report counts only from the runner that holds it.
type ID struct {
	Instance  uuid.UUID
	Execution int64
	Attempt   int
}

func (id ID) String() string { return fmt.Sprintf("%s.%d.%d", id.Instance, id.Execution, id.Attempt) }

// ParseID is the reverse of ID.String.
func ParseID(text string) (id ID, err error) {
	if parts := strings.Split(text, "."); len(parts) == 3 {
		// What does not parse fails the comparison below.
		id.Instance, _ = uuid.Parse(parts[0])
		id.Execution, _ = strconv.ParseInt(parts[1], 10, 64)
		id.Attempt, _ = strconv.Atoi(parts[2])
	}
	if id.String() != text {
		return id, problem.NotFound("there is no lease %.80q", text)
	}
	return id, nil
}

// Stale refuses what is sent under a lease that the sender does not hold.
func Stale(id ID) *problem.Problem {
	return problem.Conflict("lease %s is not this runner's: it has been reported, has expired or was revoked", id)
}
