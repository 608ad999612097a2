package store

import (
	"fmt"
	"log/slog"
	"maps"
	"strings"
	"testing"
	"time"

	"github.com/google/uuid"
	"github.com/jackc/pgx/v5"

	"github.com/light-workflow/light-workflow/internal/pgtest"
	"github.com/light-workflow/light-workflow/internal/record"
)

func tagsNamed(names ...string) (tags []record.Tag) {
	for _, name := range names {
		tags = append(tags, record.NewTag("test", name))
	}
	return tags
}

// crowd fills a worklist. Nine tasks in ten are for clerks, and the rest for auditors.
func crowd(t testing.TB, s *Store, count int) {
	t.Helper()
	ref := record.Ref{Tenant: ann.Tenant, ID: uuid.New()}
	for seq := 0; seq < count; seq += 1000 {
		a := &record.Append{Seq: int64(seq), Instance: record.Instance{Ref: ref, Seq: int64(seq + 1000), StartedAt: time.Now()}}
		for i := seq; i < seq+1000; i++ {
			role := "clerk"
			if i%10 == 0 {
				role = "auditor"
			}
			a.Tasks = append(a.Tasks, record.Task{
				TaskRef: record.TaskRef{Ref: ref, Execution: int64(i)}, Status: record.Waiting,
				Priority: i % 7, DueAt: time.Unix(int64(2e9+i*7919%count), 0), Search: fmt.Sprint("invoice ", i),
				Tags:    tagsNamed("all", role, fmt.Sprint("instance", i)),
				Summary: []byte(strings.Repeat("s", 600)), Detail: []byte(strings.Repeat("d", 200)),
			})
		}
		if err := s.Append(t.Context(), a); err != nil {
			t.Fatal(err)
		}
	}
}

func waitingFor(from ...string) record.TaskQuery {
	return record.TaskQuery{Statuses: []record.Status{record.Waiting}, From: tagsNamed(from...), Unless: &tagsNamed("ann")[0]}
}

var firstPages = map[string]record.TaskQuery{
	"most":     waitingFor("ann", "claimed", "answered", "clerk"),
	"all":      waitingFor("ann", "claimed", "answered", "clerk", "auditor"),
	"none":     waitingFor("ann", "claimed", "answered", "cook"),
	"operator": waitingFor("all"),
}

type planNode struct {
	Relation string     `json:"Relation Name"`
	Rows     float64    `json:"Actual Rows"`
	Removed  float64    `json:"Rows Removed by Filter"`
	Loops    float64    `json:"Actual Loops"`
	Plans    []planNode `json:"Plans"`
}

func (p planNode) rowsRead() (rows float64) {
	if p.Relation != "" {
		rows = (p.Rows + p.Removed) * p.Loops
	}
	for _, inner := range p.Plans {
		rows += inner.rowsRead()
	}
	return rows
}

func TestAFirstPageReadsAFewPagesOfRows(t *testing.T) {
	s := fresh(t)
	crowd(t, s, 2000)
	for _, statistics := range []string{"SELECT", "ANALYZE"} {
		must(s.pool.Exec(t.Context(), statistics))
		for name, query := range firstPages {
			where := taskConditions(ann.Tenant, query)
			sql := "EXPLAIN (ANALYZE, FORMAT JSON) " + taskListSQL(strings.Join(where.terms, " AND "), "51")
			plans := must(allUnder(t.Context(), s.pool, inIndexOrder, pgx.RowTo[[]struct{ Plan planNode }], sql, where.args))
			if read := plans[0][0].Plan.rowsRead(); read > 250 || read < 51 && name != "none" {
				t.Errorf("after %s, %s read %.0f rows", statistics, name, read)
			}
		}
	}
}

func TestAChangeThatCommitsLateIsNotMissed(t *testing.T) {
	s, ctx := fresh(t), t.Context()
	crowd(t, s, 1000)
	cursor := ""
	changed := func() (executions []int64) {
		changes := must(s.TaskChanges(ctx, []string{ann.Tenant}, cursor, 10))
		for _, task := range changes.Tasks {
			executions = append(executions, task.Execution)
		}
		cursor = changes.Cursor
		return executions
	}
	const touch = `UPDATE worklist SET changed = DEFAULT WHERE execution = $1`
	changed()
	slow := must(s.pool.Begin(ctx))
	must(slow.Exec(ctx, touch, 1))
	must(s.pool.Exec(ctx, touch, 2))
	first := changed()
	ok(t, slow.Commit(ctx))
	if got := fmt.Sprint(first, changed(), changed()); got != "[2] [1] []" {
		t.Errorf("the changes came as %s", got)
	}
}

func BenchmarkFirstPageOf100000Tasks(b *testing.B) {
	s := must(Open(b.Context(), Config{URL: pgtest.URL(b), Logger: slog.New(slog.DiscardHandler)}))
	defer s.Close()
	crowd(b, s, 100_000)
	overdue, search := firstPages["most"], firstPages["most"]
	overdue.DueBefore, search.Search = time.Now(), "no such text"
	queries := map[string]record.TaskQuery{"none overdue": overdue, "none found": search}
	maps.Copy(queries, firstPages)
	for name, query := range queries {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				must(s.ListTasks(b.Context(), ann.Tenant, query, record.Paging{}))
			}
		})
	}
}
