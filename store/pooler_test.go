package store

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/light-workflow/light-workflow/internal/pgtest"
	"github.com/light-workflow/light-workflow/internal/record"
)

// bouncer returns the address of an empty database behind PgBouncer in transaction mode.
func bouncer(t *testing.T) string {
	binary, err := exec.LookPath("pgbouncer")
	if err != nil {
		t.Skip("pgbouncer is not installed")
	}
	direct := must(pgx.ParseConfig(pgtest.URL(t)))
	// It runs as the server's user, with its socket beside the server's.
	owner := must(os.Stat(direct.Host)).Sys().(*syscall.Stat_t)
	settings := filepath.Join(direct.Host, "pgbouncer.ini")
	ok(t, os.WriteFile(settings, fmt.Appendf(nil, `
[databases]
pooled = host=%[1]s dbname=%[2]s user=%[3]s
[pgbouncer]
unix_socket_dir = %[1]s
auth_type = any
pool_mode = transaction
default_pool_size = 3
server_round_robin = 1
`, direct.Host, direct.Database, direct.User), 0o644))
	cmd := exec.Command(binary, settings)
	if os.Getuid() == 0 {
		cmd.SysProcAttr = &syscall.SysProcAttr{Credential: &syscall.Credential{Uid: owner.Uid, Gid: owner.Gid}}
	}
	ok(t, cmd.Start())
	t.Cleanup(func() {
		_ = cmd.Process.Kill()
		_ = cmd.Wait()
	})
	url := fmt.Sprintf("host=%s port=6432 dbname=pooled user=%s sslmode=disable", direct.Host, direct.User)
	for deadline := time.Now().Add(patience); ; time.Sleep(10 * time.Millisecond) {
		if conn, err := pgx.Connect(t.Context(), url); err == nil || time.Now().After(deadline) {
			ok(t, err)
			ok(t, conn.Close(t.Context()))
			return url
		}
	}
}

func TestThroughPgBouncer(t *testing.T) {
	t.Parallel()
	s, ctx := open(t, Config{URL: bouncer(t), Key: testKey}), t.Context()
	equal(t, s.pooled, true)
	const count = 10
	jobs := make(chan record.Job, 2*count)
	working(t, s, "a", into(jobs))
	ok(t, s.Heartbeat(ctx, "a"))
	var writers sync.WaitGroup
	for range count {
		writers.Go(func() {
			first := waking(time.Time{})
			for _, a := range []*record.Append{first, following(first)} {
				if err := s.Append(ctx, a); err != nil {
					t.Error(err)
				}
				must(s.History(ctx, a.Instance.Ref))
			}
		})
	}
	writers.Wait()
	for range count {
		receive(t, jobs)
	}
	must(s.PutEntries(ctx, ann, rules("r", "")))
	equal(t, must(s.RotateKeys(ctx, "root")), 2)
	ok(t, s.Leave(ctx, "a"))
	equal(t, len(must(s.ListInstances(ctx, ann.Tenant, record.InstanceFilter{}, record.Paging{})).Items), count)
	equal(t, query[string](t, s, `SELECT current_setting('enable_seqscan')`), []string{"on"})
}
