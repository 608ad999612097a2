package main

import (
	"context"
	"errors"
	"fmt"
	"log"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/light-workflow/light-workflow/internal/postgres"
)

// lab is the PostgreSQL, and whatever the section under way has started.
type lab struct {
	quick    bool
	section  string
	dir      string
	postgres *postgres.Server
	// postmaster is the id of PostgreSQL's first process.
	postmaster int

	processes []*process
	services  []*httptest.Server
	databases []string
}

func openLab(ctx context.Context, quick bool) (l *lab, err error) {
	l = &lab{quick: quick}
	if l.dir, err = os.MkdirTemp("", "light-workflow-bench-"); err != nil {
		return nil, err
	}
	if l.postgres, err = postgres.Start(ctx, postgres.Options{Dir: l.dir, Progress: os.Stderr}); err != nil {
		return nil, errors.Join(err, os.RemoveAll(l.dir))
	}
	text, err := os.ReadFile(filepath.Join(l.dir, "data", "postmaster.pid"))
	if err == nil {
		line, _, _ := strings.Cut(string(text), "\n")
		l.postmaster, err = strconv.Atoi(line)
	}
	if err != nil {
		l.close()
		return nil, err
	}
	return l, nil
}

func (l *lab) close() {
	if err := errors.Join(l.postgres.Close(), os.RemoveAll(l.dir)); err != nil {
		log.Print(err)
	}
}

func (l *lab) tidy(ctx context.Context) (err error) {
	for _, p := range l.processes {
		p.kill()
	}
	for _, s := range l.services {
		s.Close()
	}
	for _, name := range l.databases {
		err = errors.Join(err, l.postgres.DropDatabase(ctx, name))
	}
	l.processes, l.services, l.databases = nil, nil, nil
	return err
}

func (l *lab) size(full, quick int) int {
	if l.quick {
		return quick
	}
	return full
}

// rounds is how often a measurement is made. The median is reported.
func (l *lab) rounds() int { return l.size(3, 1) }

// database returns the URL of an empty one.
func (l *lab) database(ctx context.Context) (string, error) {
	name := fmt.Sprint("bench", len(l.databases))
	l.databases = append(l.databases, name)
	return l.postgres.URL(name), l.postgres.CreateDatabase(ctx, name)
}

// service returns the URL of a new HTTP server on loopback.
func (l *lab) service(handler http.HandlerFunc) string {
	s := httptest.NewServer(handler)
	l.services = append(l.services, s)
	return s.URL
}

func (l *lab) query(ctx context.Context, sql string, into ...any) error {
	conn, err := pgx.Connect(ctx, l.postgres.URL(postgres.DefaultDatabase))
	if err != nil {
		return err
	}
	defer conn.Close(ctx)
	return conn.QueryRow(ctx, sql).Scan(into...)
}

func pause(ctx context.Context, length time.Duration) error {
	select {
	case <-time.After(length):
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}
