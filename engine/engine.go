// Package engine drives instances: load, decide, commit, dispatch.
//
// Each instance that has something to do on this node has one driver, a goroutine that takes its
// messages in turns (driver.go, turn.go). Every write is checked against the instance's version and
// epoch, so any number of nodes may try at once and one wins. docs/architecture.md has the picture.
package engine

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"sync"
	"time"

	"github.com/google/uuid"
	lru "github.com/hashicorp/golang-lru/v2"

	"github.com/light-workflow/light-workflow/engine/expr"
	"github.com/light-workflow/light-workflow/internal/catalog"
	"github.com/light-workflow/light-workflow/internal/fair"
	"github.com/light-workflow/light-workflow/internal/lease"
	"github.com/light-workflow/light-workflow/internal/limits"
	"github.com/light-workflow/light-workflow/internal/record"
	"github.com/light-workflow/light-workflow/tasks"
)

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
	// that it has in flight (default 1024). One tenant gets half of each at most. MaxBacklog is how many
	// of a tenant's instances may wait for room before its starts are refused (default 10,000).
	MaxInstances, MaxCalls, MaxBacklog int
	// ShutdownGrace is how long Stop lets calls in flight finish (default 10 s).
	ShutdownGrace time.Duration

	// RunnerCeiling bounds every tenant's runner policy. RunnerFallback, if set, is the policy of a
	// tenant that has applied none.
	RunnerCeiling  lease.Ceiling
	RunnerFallback *lease.Policy

	// SoleUser may answer any ask, whatever its assignment, and history says so. It is for an engine
	// that serves one person, as that of run does. No setting leads here.
	SoleUser string
	// NoSchedules publishes workflows as if they had no schedule.
	NoSchedules bool
}

// Engine is one node. What it refuses is a *problem.Problem with the API's status.
type Engine struct {
	config    Config
	store     Store
	log       *slog.Logger
	node      string
	types     map[string]tasks.Type
	evaluator *expr.Evaluator

	plans    *plans
	drivers  drivers
	watchers watchers
	// seats are for the instances that this node owns, and calls for those in flight.
	seats, calls *fair.Shares
	backlog      backlog
	// deliveries are for broadcasts, by instance, and for firings, by schedule.
	deliveries *turnstile
	shapes     *lru.Cache[string, *shape]
	pulse      pulse

	taskFollowers taskFollowers

	runnerPolicies *catalog.Cache[*lease.Policy]
	claimants      claimants

	// serving ends when the node begins to drain, and takes nothing new. life ends when it stops for good.
	serving, life context.Context
	drain, die    context.CancelFunc
	background    group
	stopOnce      sync.Once
}

// Start joins the cluster and begins to work. ctx bounds only the joining.
func Start(ctx context.Context, config Config) (*Engine, error) {
	if config.Store == nil || config.Keys == nil {
		return nil, errors.New("an engine needs a store and keys")
	}
	config.Limits = cmp.Or(config.Limits, limits.Default())
	config.MaxInstances = cmp.Or(config.MaxInstances, 4096)
	config.MaxCalls = cmp.Or(config.MaxCalls, 1024)
	config.MaxBacklog = cmp.Or(config.MaxBacklog, 10_000)
	config.ShutdownGrace = cmp.Or(config.ShutdownGrace, 10*time.Second)

	e := &Engine{config: config, store: config.Store, node: newID().String(), types: map[string]tasks.Type{}}
	e.log = cmp.Or(config.Logger, slog.Default()).With("node", e.node)
	specs := make([]tasks.Spec, len(config.Types))
	for i, t := range config.Types {
		if specs[i] = t.Spec(); e.types[specs[i].Name] != nil {
			return nil, fmt.Errorf("two task types are named %q", specs[i].Name)
		}
		e.types[specs[i].Name] = t
	}
	e.plans = newPlans(config.Store, config.Limits, specs)
	e.seats, e.calls = fair.New(config.MaxInstances), fair.New(config.MaxCalls)
	e.backlog = backlog{counts: map[string]int{}, bell: newBell()}
	e.watchers.some, e.taskFollowers.some = newBell(), newBell()
	e.deliveries, e.shapes = newTurnstile(deliveriesAtOnce), newShapes()
	e.runnerPolicies = e.newRunnerPolicies()
	e.drivers.byRef = map[record.Ref]*driver{}
	if err := e.beat(ctx); err != nil {
		return nil, fmt.Errorf("joining the cluster: %w", err)
	}
	e.evaluator = expr.NewEvaluator(config.Limits)

	e.life, e.die = context.WithCancel(context.WithoutCancel(ctx))
	e.serving, e.drain = context.WithCancel(e.life)
	e.background.Go(e.doJobs)
	e.background.Go(e.keepBeating)
	e.background.Go(e.keepCluster)
	e.background.Go(e.keepBacklog)
	e.background.Go(e.pollWatched)
	e.background.Go(e.pollTasks)
	return e, nil
}

// Ready reports whether the node is in touch with the database and takes work.
func (e *Engine) Ready() bool { return !e.draining() && e.pulse.steady() }

func (e *Engine) draining() bool { return e.serving.Err() != nil }

// Stop hands this node's instances over to the others. Calls in flight get Config.ShutdownGrace to
// finish; those that do not are made again by the next owner.
func (e *Engine) Stop() {
	e.stopOnce.Do(func() {
		e.drain()
		receive(e.life, e.drivers.drain(), time.Now().Add(e.config.ShutdownGrace))
		e.die()
		receive(context.Background(), e.drivers.close(), never)
		e.background.Wait()
		e.evaluator.Close()

		ctx, cancel := context.WithTimeout(context.Background(), silence)
		defer cancel()
		if err := e.store.Leave(ctx, e.node); err != nil {
			e.log.Warn("could not leave the cluster; the other nodes will notice the silence", "error", err)
		}
	})
}

// newID makes the id of a node or an instance. It is a variable so that a simulation can repeat.
var newID = func() uuid.UUID { return uuid.Must(uuid.NewV7()) }
