package engine

import (
	"context"
	"time"

	"github.com/light-workflow/light-workflow/engine/internal/journal"
	"github.com/light-workflow/light-workflow/internal/record"
)

// Store is the storage that the engine needs. Package store has it on PostgreSQL.
// What is missing is record.ErrNotFound.
type Store interface {
	definitionStore
	logStore
	clusterStore
	broadcastStore
	worklistStore
	runnerStore
	scheduleStore
	eraseStore
}

// Keys signs the chain of commits, and seals instances' keys.
type Keys interface {
	journal.Keys
	// Index is a keyed hash that never changes.
	Index(purpose string, message []byte) []byte
}

type definitionStore interface {
	// PutDefinition stores d. The same digest again changes nothing, and another under that name
	// and version is record.ErrConflict.
	PutDefinition(ctx context.Context, d record.Definition) error
	Definition(ctx context.Context, tenant, name, version string) (record.Definition, error)
	// LatestVersion is the highest by semantic version order.
	LatestVersion(ctx context.Context, tenant, name string) (string, error)
	// Secrets returns those of the named secrets that exist and are granted to the namespace.
	Secrets(ctx context.Context, tenant, namespace string, names []string) (map[string]any, error)
}

type logStore interface {
	// Append returns nil only once all of a is durable.
	Append(ctx context.Context, a *record.Append) error
	// Hold makes yielding appends conflict for a second, so that a command from another node can
	// get in between a busy owner's commits.
	Hold(ctx context.Context, ref record.Ref) error

	Instance(ctx context.Context, ref record.Ref) (record.Instance, error)
	InstanceByKey(ctx context.Context, tenant, name, idempotencyKey string) (record.Instance, error)
	History(ctx context.Context, ref record.Ref) (record.History, error)
	journal.Storage
	// Seqs returns the last event's number for each of the instances that exists.
	Seqs(ctx context.Context, refs []record.Ref) (map[record.Ref]int64, error)
}

type clusterStore interface {
	// Heartbeat notes, on the database's clock, that the node lives. It adds the node if need be.
	Heartbeat(ctx context.Context, node string) error
	// Evict removes the nodes that have been silent for so long, and frees the jobs that they held.
	Evict(ctx context.Context, silence time.Duration) (nodes []string, err error)
	// Leave removes the node, frees its jobs, and has the others look for instances to adopt.
	Leave(ctx context.Context, node string) error
	// Adopt gives the node at most limit instances whose owner is gone, and raises their epoch.
	Adopt(ctx context.Context, node string, limit int) ([]record.Ref, error)
	Owned(ctx context.Context, node string) ([]record.Ownership, error)
	// Backlogs counts, up to most for each tenant, the instances whose owner is record.Backlog.
	Backlogs(ctx context.Context, most int) (map[string]int, error)
	// TakeBacklog gives the node at most limit of a tenant's, oldest first, and raises their epoch.
	TakeBacklog(ctx context.Context, node, tenant string, limit int) ([]record.Ref, error)

	// Work does jobs until ctx ends, and returns once none is under way. A job whose work fails is
	// done again later.
	Work(ctx context.Context, node string, work func(context.Context, record.Job) error) error
	// Listen passes on hints until ctx ends: the instance of an append that told this node, a Ref with
	// only a tenant when that has queued a task for runners, or the zero Ref when a node has left.
	// Hints can be lost, and hint must not block.
	Listen(ctx context.Context, node string, hint func(record.Ref))
}
