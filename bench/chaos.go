package main

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync/atomic"
	"syscall"
	"time"

	"github.com/jackc/pgx/v5"
	"golang.org/x/sync/errgroup"

	"github.com/light-workflow/light-workflow/api/client"
)

const chaosPolicy = `
runnerPolicy:
  pools: {chaos: {runners: ["*"], profiles: [shell]}}
  profiles: {shell: {tasks: [run.shell], commands: ["*"], attempts: 10, leaseSeconds: 5}}
`

// cluster is three nodes behind a load balancer, two runners, and a network to PostgreSQL that can fail.
type cluster struct {
	*lab
	// front is the cluster as its users see it.
	front             *node
	balancer, network *relay
	nodes             [3]atomic.Pointer[node]
	runners           [2]struct {
		*process
		token, dir string
	}
}

// route gives the socket through which nodes reach a database.
type route func(ctx context.Context, l *lab, database *pgx.ConnConfig) (socket string, err error)

func socketOf(folder string, port uint16) string { return fmt.Sprintf("%s/.s.PGSQL.%d", folder, port) }

func direct(_ context.Context, _ *lab, database *pgx.ConnConfig) (string, error) {
	return socketOf(database.Host, database.Port), nil
}

// throughPgBouncer runs it as the server's user, with its socket beside the server's.
func throughPgBouncer(ctx context.Context, l *lab, database *pgx.ConnConfig) (string, error) {
	const port = 6432
	settings := filepath.Join(database.Host, "pgbouncer.ini")
	err := os.WriteFile(settings, fmt.Appendf(nil, "[databases]\n* = host=%[1]s user=%[2]s\n[pgbouncer]\nunix_socket_dir = %[1]s\n"+ //nolint:gosec // its folder is private
		"auth_type = any\npool_mode = transaction\ndefault_pool_size = 12\nserver_login_retry = 1\n", database.Host, database.User), 0o644)
	folder, statErr := os.Stat(database.Host)
	program, findErr := exec.LookPath("pgbouncer")
	if findErr != nil {
		program, findErr = exec.LookPath("/usr/sbin/pgbouncer")
	}
	if err := errors.Join(err, statErr, findErr); err != nil {
		return "", err
	}
	p := &process{exec.CommandContext(ctx, program, "-q", settings)} //nolint:gosec // the machine's own PgBouncer
	if owner := folder.Sys().(*syscall.Stat_t); os.Getuid() == 0 {
		p.SysProcAttr = &syscall.SysProcAttr{Credential: &syscall.Credential{Uid: owner.Uid, Gid: owner.Gid}}
	}
	l.processes = append(l.processes, p)
	return socketOf(database.Host, port), p.Start()
}

// chaos runs a mixed load through one fault after another, and then accounts for every instance.
func chaos(through route) func(context.Context, *lab) error {
	return func(ctx context.Context, l *lab) error {
		dir, err := os.MkdirTemp("", "light-workflow-chaos-")
		defer os.RemoveAll(dir)
		if err = errors.Join(err, os.Chmod(dir, 0o711)); err != nil { //nolint:gosec // the sandbox's account must pass through
			return err
		}
		c := &cluster{lab: l}
		if err := c.wire(ctx, through); err != nil {
			return err
		}
		defer c.network.Close()
		defer c.balancer.Close()
		w, err := c.assemble(ctx, dir)
		if err != nil {
			return err
		}
		group, working := errgroup.WithContext(ctx)
		started := make(chan struct{})
		group.Go(func() error {
			defer close(started)
			return w.startAll(working)
		})
		group.Go(func() error { return c.disturb(ctx, started) })
		if err := group.Wait(); err != nil {
			return err
		}
		return w.account(ctx, l)
	}
}

func (c *cluster) wire(ctx context.Context, through route) error {
	url, err := c.database(ctx)
	if err != nil {
		return err
	}
	database, err := pgx.ParseConfig(url)
	if err != nil {
		return err
	}
	socket, err := through(ctx, c.lab, database)
	if err != nil {
		return err
	}
	const port = 7432
	if c.network, err = newRelay("unix", socketOf(database.Host, port), func() (net.Conn, error) { return net.Dial("unix", socket) }); err != nil {
		return err
	}
	c.balancer, err = newRelay("tcp", "127.0.0.1:0", func() (net.Conn, error) {
		return net.Dial("tcp", strings.TrimPrefix(c.nodes[rand.N(len(c.nodes))].Load().url, "http://")) //nolint:gosec // any will do
	})
	if err == nil {
		c.front = &node{url: "http://" + c.balancer.Addr().String(),
			database: fmt.Sprintf("host=%s port=%d user=%s dbname=%s sslmode=disable", database.Host, port, database.User, database.Database)}
	}
	return err
}

func (c *cluster) assemble(ctx context.Context, dir string) (*workload, error) {
	for i := range c.nodes {
		if err := c.startNode(ctx, i); err != nil {
			return nil, err
		}
	}
	token, err := c.token(ctx, c.front.database, "default", "chaos", "admin", "clerk")
	if err != nil {
		return nil, err
	}
	if c.front.admin, err = client.New(c.front.url, token, transport); err != nil {
		return nil, err
	}
	w := newWorkload(c.lab, c.front)
	_, policyErr := client.ApplyRunnerPolicy.Call(ctx, c.front.admin, client.ApplyRunnerPolicyParams{Policy: chaosPolicy})
	_, secretErr := client.SetSecret.Call(ctx, c.front.admin, client.SetSecretParams{Name: "key", Value: "a secret"})
	err = errors.Join(policyErr, secretErr, c.front.publish(ctx, w.definitions...))
	for i := 0; i < len(c.runners) && err == nil; i++ {
		r, name := &c.runners[i], fmt.Sprint("runner", i)
		r.dir = filepath.Join(dir, name)
		if r.token, err = c.token(ctx, c.front.database, "default", name, "runner"); err == nil {
			err = c.startRunner(ctx, i)
		}
	}
	return w, err
}

// startNode tries again, as a supervisor would, since the database may be coming back.
func (c *cluster) startNode(ctx context.Context, i int) (err error) {
	for range 10 {
		var n *node
		if n, err = c.launch(ctx, c.front.database, "--shutdown-grace", "2s"); err == nil {
			c.nodes[i].Store(n)
			return nil
		}
		if err := pause(ctx, time.Second); err != nil {
			return err
		}
	}
	return err
}

func (c *cluster) startRunner(ctx context.Context, i int) error {
	r := &c.runners[i]
	r.process = c.process(ctx, []string{"LIGHT_WORKFLOW_TOKEN=" + r.token, "PATH=" + os.Getenv("PATH")}, "light-workflow-runner", "--url", c.front.url, "--work-dir", r.dir)
	return r.Start()
}
