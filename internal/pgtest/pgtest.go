// Package pgtest gives tests a real PostgreSQL.
package pgtest

import (
	"context"
	"errors"
	"fmt"
	"os"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/light-workflow/light-workflow/internal/postgres"
)

var (
	// shared is set by Main, and starts the server when a test first needs it.
	shared    func() (*postgres.Server, error)
	databases atomic.Int64
)

// Main runs the tests and then removes their server. A package that uses URL needs
//
//	func TestMain(m *testing.M) { pgtest.Main(m) }
func Main(m interface{ Run() int }) {
	var server *postgres.Server
	shared = sync.OnceValues(func() (_ *postgres.Server, err error) {
		server, err = start()
		return server, err
	})
	code := m.Run()
	if server != nil {
		if err := server.Close(); err != nil {
			fmt.Fprintln(os.Stderr, "pgtest:", err)
			code = 1
		}
	}
	os.Exit(code)
}

// URL returns the address of an empty database that is the test's alone.
func URL(t testing.TB) string {
	t.Helper()
	server, name := reserve(t)
	if err := server.CreateDatabase(t.Context(), name); err != nil {
		t.Fatal(err)
	}
	return server.URL(name)
}

// Template returns a function like URL, whose databases are copies of one that prepare has set up
// and disconnected from. Copying costs far less than migrating.
func Template(prepare func(url string) error) func(testing.TB) string {
	var (
		once     sync.Once
		template string
		failure  error
	)
	return func(t testing.TB) string {
		t.Helper()
		server, name := reserve(t)
		once.Do(func() {
			template = name + "_template"
			if failure = server.CreateDatabase(t.Context(), template); failure == nil {
				failure = prepare(server.URL(template))
			}
		})
		if err := errors.Join(failure, server.CopyDatabase(t.Context(), template, name)); err != nil {
			t.Fatal(err)
		}
		return server.URL(name)
	}
}

func reserve(t testing.TB) (server *postgres.Server, name string) {
	t.Helper()
	if shared == nil {
		t.Fatal("pgtest: call pgtest.Main from TestMain")
	}
	server, err := shared()
	if err != nil {
		t.Fatal(err)
	}
	return server, fmt.Sprint("test", databases.Add(1))
}

// Server starts a server for one test to stop, crash and restart. It takes about a second, so prefer URL.
func Server(t testing.TB) *postgres.Server {
	t.Helper()
	server, err := start()
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		if err := server.Close(); err != nil {
			t.Error(err)
		}
	})
	return server
}

func start() (*postgres.Server, error) {
	dir, err := os.MkdirTemp("", "pgtest-")
	if err != nil {
		return nil, err
	}
	return postgres.Start(context.Background(), postgres.Options{Dir: dir, Throwaway: true})
}
