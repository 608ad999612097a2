package store

import (
	"strings"
	"testing"

	"github.com/light-workflow/light-workflow/internal/pgtest"
	"github.com/light-workflow/light-workflow/internal/record"
)

func TestNodesStartAtOnce(t *testing.T) {
	t.Parallel()
	url := pgtest.URL(t)
	secrets := make(chan []byte)
	for range 3 {
		go func() {
			s := must(Open(t.Context(), Config{URL: url, Key: testKey}))
			s.Close()
			secrets <- s.Keys().Derive("test")
		}()
	}
	first := receive(t, secrets)
	equal(t, receive(t, secrets), first)
	equal(t, receive(t, secrets), first)
}

func TestNewerSchemaIsRefused(t *testing.T) {
	s := disposable(t)
	for _, change := range []string{
		`INSERT INTO river_migration (line, version) VALUES ('main', 9999)`,
		`DELETE FROM river_migration WHERE version = 9999; INSERT INTO ` + versionTable + ` (version_id, is_applied) VALUES (9999, true)`,
	} {
		execute(t, s, change)
		is(t, errOf(Open(t.Context(), Config{URL: urlOf(s)})), errNewerSchema)
	}
}

func TestMissingMigrationIsApplied(t *testing.T) {
	s := disposable(t)
	execute(t, s, `DROP TABLE runners, runner_tasks, runner_logs, artifacts; DELETE FROM `+versionTable+` WHERE version_id = 6`)
	if _, err := Open(t.Context(), Config{URL: urlOf(s), NoUpgrade: true}); err == nil || !strings.Contains(err.Error(), "only serve upgrades it") {
		t.Errorf("a command that is no node got %v", err)
	}
	must(peer(t, s).ListRunners(t.Context(), ann.Tenant, record.Paging{}))
}

func TestBadURLKeepsItsPassword(t *testing.T) {
	t.Parallel()
	for _, url := range []string{"", "postgres://ann:hunter2@[::1", "host=a password='hunter2"} {
		if _, err := Open(t.Context(), Config{URL: url}); err == nil || strings.Contains(err.Error(), "hunter2") {
			t.Errorf("%q: %v", url, err)
		}
	}
}
