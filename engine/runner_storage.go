package engine

import (
	"context"
	"time"

	"github.com/google/uuid"

	"github.com/light-workflow/light-workflow/internal/catalog"
	"github.com/light-workflow/light-workflow/internal/identity"
	"github.com/light-workflow/light-workflow/internal/record"
)

// runnerStore holds runners, their policy, the queue that they claim from, and what they send.
type runnerStore interface {
	catalog.Store
	PutEntries(ctx context.Context, who identity.Principal, drafts ...record.Draft) ([]record.Applied, error)

	RegisterRunner(ctx context.Context, who identity.Principal, boot string, setup []byte, detail map[string]any) (record.Runner, error)
	Runner(ctx context.Context, tenant, name string) (record.Runner, error)
	ListRunners(ctx context.Context, tenant string, paging record.Paging) (record.Page[record.Runner], error)
	MoveRunner(ctx context.Context, who identity.Principal, from record.RunnerState, to record.Runner) (record.Runner, error)

	ReserveRunnerTask(ctx context.Context, tenant string, offers []string) ([]record.RunnerTask, error)
	RunnerTask(ctx context.Context, ref record.Ref, execution int64) (task record.RunnerTask, left time.Duration, err error)
	Leases(ctx context.Context, tenant, runner string) ([]record.RunnerTask, error)
	RenewLeases(ctx context.Context, tenant, runner string, leases []string) ([]string, error)
	Unended(ctx context.Context, tenant string, ids []uuid.UUID) ([]string, error)
	Postpone(ctx context.Context, job record.Job) error

	PutLog(ctx context.Context, t record.RunnerTask, chunk record.LogChunk) error
	Logs(ctx context.Context, ref record.Ref, execution, after int64, limit int) ([]record.LogChunk, error)
	PutArtifact(ctx context.Context, t record.RunnerTask, a record.Artifact, content []byte) error
	Artifacts(ctx context.Context, ref record.Ref, execution int64) ([]record.Artifact, error)
	ArtifactContent(ctx context.Context, ref record.Ref, id uuid.UUID) ([]byte, error)
}
