package store

import (
	"context"
	"slices"

	"github.com/google/uuid"
	"github.com/jackc/pgx/v5"

	"github.com/light-workflow/light-workflow/internal/record"
)

// step writes something that must commit together with an append.
type step struct {
	needed func(*record.Append) bool
	// write gets the appends that need the step and have won: at least one, and their rows are locked.
	// Its error undoes the batch, whose appends are then tried one by one.
	write func(s *Store, ctx context.Context, tx pgx.Tx, won []*record.Append) error
}

// steps run in this order. A new view of the log is one more line.
var steps = []step{
	{func(a *record.Append) bool { return a.Rebuild != nil }, (*Store).clearViews},
	{func(a *record.Append) bool { return a.Firing != nil }, (*Store).writeFirings},
	{func(a *record.Append) bool { return a.Slot != nil }, (*Store).writeSlots},
	{func(a *record.Append) bool { return len(a.Jobs) > 0 }, (*Store).insertJobs},
	{func(a *record.Append) bool { return len(a.Tasks) > 0 }, (*Store).writeTasks},
	{func(a *record.Append) bool { return len(a.RunnerTasks) > 0 }, (*Store).writeRunnerTasks},
	{func(a *record.Append) bool { return len(a.Notices) > 0 }, (*Store).insertNotices},
	{func(a *record.Append) bool { return len(a.Listens) > 0 }, (*Store).writeListeners},
	{func(a *record.Append) bool { return len(a.Broadcasts) > 0 }, (*Store).writeBroadcasts},
	{func(a *record.Append) bool { return a.Tell != "" }, (*Store).tellNodes},
}

// writeBatch commits a batch, and returns the instances whose append won. A batch that needs no step
// takes one round trip.
func (s *Store) writeBatch(ctx context.Context, conn *pgx.Conn, appends []*record.Append) (won map[uuid.UUID]bool, err error) {
	if !slices.ContainsFunc(steps, func(st step) bool { return slices.ContainsFunc(appends, st.needed) }) {
		return writeLog(ctx, conn, appends)
	}
	err = pgx.BeginTxFunc(ctx, conn, pgx.TxOptions{BeginQuery: begin}, func(tx pgx.Tx) (err error) {
		if won, err = writeLog(ctx, tx, appends); err != nil {
			return err
		}
		for _, st := range steps {
			needing := slices.DeleteFunc(slices.Clone(appends), func(a *record.Append) bool { return !won[a.Instance.ID] || !st.needed(a) })
			if len(needing) == 0 {
				continue
			}
			if err := st.write(s, ctx, tx, needing); err != nil {
				return err
			}
		}
		return nil
	})
	return won, err
}
