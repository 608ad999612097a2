// Package pgtest gives tests a real PostgreSQL.
package pgtest

import (
	"context"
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
	if shared == nil {
		t.Fatal("pgtest: call pgtest.Main from TestMain")
	}
	server, err := shared()
	if err != nil {
		t.Fatal(err)
	}
	name := fmt.Sprint("test", databases.Add(1))
	if err := server.CreateDatabase(t.Context(), name); err != nil {
		t.Fatal(err)
	}
	return server.URL(name)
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
