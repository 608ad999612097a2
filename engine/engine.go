// Package engine drives instances: load, decide, commit, dispatch.
package engine

import (
	"context"
	"log/slog"
	"time"

	"github.com/light-workflow/light-workflow/internal/identity"
	"github.com/light-workflow/light-workflow/internal/limits"
	"github.com/light-workflow/light-workflow/internal/record"
	"github.com/light-workflow/light-workflow/tasks"
)

// Keys signs and seals with keys that the database does not hold in the clear.
type Keys interface {
	Sign(message []byte) (mac []byte)
	// Verify returns false for a MAC that Sign did not make, and an error if it cannot tell.
	Verify(ctx context.Context, message, mac []byte) (bool, error)
	// Seal encrypts. Open needs the same label.
	Seal(plain []byte, label string) []byte
	Open(ctx context.Context, sealed []byte, label string) ([]byte, error)
}

// Config is what an engine is made of. Store and Keys are required.
type Config struct {
	Store Store
	Keys  Keys
	Types []tasks.Type
	// Fetch gets a remote schema when a workflow that refers to one is published.
	Fetch  func(ctx context.Context, tenant, url string) ([]byte, error)
	Limits limits.Limits
	Logger *slog.Logger
	// Version is the product's, for $runtime.
	Version string

	// MaxInstances bounds those that this node has in memory (default 4096), and MaxCalls the calls
	// that it has in flight (default 1024).
	MaxInstances, MaxCalls int
	// ShutdownGrace is how long Stop lets calls in flight finish (default 10 s).
	ShutdownGrace time.Duration
}

// Engine is one node. What it refuses is a *problem.Problem with the API's status.
type Engine struct{}

// Start joins the cluster and begins to work.
func Start(ctx context.Context, config Config) (*Engine, error) { panic("not built") }

// Stop hands this node's instances over to the others.
func (e *Engine) Stop() { panic("not built") }

// Ready reports whether the node is in touch with the database and takes work.
func (e *Engine) Ready() bool { panic("not built") }

// Publish stores a definition.
func (e *Engine) Publish(ctx context.Context, who identity.Principal, text []byte, documents map[string][]byte) (Published, error) {
	panic("not built")
}

// StartInstance starts an instance. It enforces the workflow's startRoles.
func (e *Engine) StartInstance(ctx context.Context, who identity.Principal, request StartRequest) (Instance, error) {
	panic("not built")
}

// Instance returns an instance, once it has ended or wait is up.
func (e *Engine) Instance(ctx context.Context, ref record.Ref, wait time.Duration) (Instance, error) {
	panic("not built")
}

// Events returns at most limit events above after, and fewer if they are large. more says whether others follow.
func (e *Engine) Events(ctx context.Context, ref record.Ref, after int64, limit int) (events []Event, more bool, err error) {
	panic("not built")
}

// Follow passes on the events above after as they come, and returns once the instance has ended.
func (e *Engine) Follow(ctx context.Context, ref record.Ref, after int64, send func([]Event) error) error {
	panic("not built")
}

// Cancel ends an instance.
func (e *Engine) Cancel(ctx context.Context, who identity.Principal, ref record.Ref) (Instance, error) {
	panic("not built")
}

// Suspend stops an instance from starting tasks.
func (e *Engine) Suspend(ctx context.Context, who identity.Principal, ref record.Ref) (Instance, error) {
	panic("not built")
}

// Resume undoes Suspend.
func (e *Engine) Resume(ctx context.Context, who identity.Principal, ref record.Ref) (Instance, error) {
	panic("not built")
}

// Verify checks an instance's chain of commits.
func (e *Engine) Verify(ctx context.Context, ref record.Ref) (Verdict, error) { panic("not built") }
