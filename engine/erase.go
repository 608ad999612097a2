package engine

import (
	"cmp"
	"context"
	"net/http"

	"github.com/google/uuid"

	"github.com/light-workflow/light-workflow/internal/identity"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/record"
)

const (
	// mostErased bounds an instance with its descendants, which go in one transaction.
	mostErased = 20_000
	// childrenAtOnce is how many possible children one query looks for.
	childrenAtOnce = 5000
)

type eraseStore interface {
	// Erase deletes all of the instances or none, and none that has not ended unless it is among the stuck.
	Erase(ctx context.Context, who identity.Principal, ids, stuck []uuid.UUID) error
}

// Erase deletes for good an instance that has ended or never can, and the sub-workflows that it started. It counts them.
func (e *Engine) Erase(ctx context.Context, who identity.Principal, ref record.Ref) (int, error) {
	family := []uuid.UUID{ref.ID}
	var stuck []uuid.UUID
	for i := 0; i < len(family); i++ {
		row, err := e.store.Instance(ctx, record.Ref{Tenant: ref.Tenant, ID: family[i]})
		if err != nil {
			return 0, unknown(ref, err)
		}
		if !row.Status.Ended() {
			// One that cannot be loaded cannot be cancelled either.
			if _, err := e.load(ctx, row.Ref); !problem.HasStatus(err, http.StatusConflict) {
				return 0, cmp.Or[error](err, problem.Conflict("instance %s of %s is %s: cancel it first", row.ID, row.Name, row.Status))
			}
			stuck = append(stuck, row.ID)
		}
		children, err := e.childrenOf(ctx, row)
		if err != nil {
			return 0, err
		}
		if family = append(family, children...); len(family) > mostErased {
			return 0, problem.Conflict("instance %s has over %d sub-workflows: erase some of those first", ref.ID, mostErased)
		}
	}
	return len(family), e.store.Erase(ctx, who, family, stuck)
}

// childrenOf tries the id that each event could have given a child. That needs no history, so a damaged one can be erased too.
func (e *Engine) childrenOf(ctx context.Context, row record.Instance) (children []uuid.UUID, err error) {
	for first := int64(1); first <= row.Seq; first += childrenAtOnce {
		var possible []record.Ref
		for execution := first; execution < first+childrenAtOnce && execution <= row.Seq; execution++ {
			possible = append(possible, childRef(row.Ref, execution))
		}
		found, err := e.store.Seqs(ctx, possible)
		if err != nil {
			return nil, err
		}
		for child := range found {
			children = append(children, child.ID)
		}
	}
	return children, nil
}
