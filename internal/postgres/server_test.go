package postgres

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"
)

const ownerVariable = "POSTGRES_TEST_OWNER"

// TestMain doubles as the owner that TestServerDiesWithItsOwner kills.
func TestMain(m *testing.M) {
	dir := os.Getenv(ownerVariable)
	if dir == "" {
		os.Exit(m.Run())
	}
	s, err := Start(context.Background(), Options{Dir: dir})
	if err != nil {
		panic(err)
	}
	fmt.Println(s.sockets)
	_, _ = io.Copy(io.Discard, os.Stdin)
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func started(t *testing.T, o Options) *Server {
	t.Helper()
	s, err := Start(t.Context(), o)
	must(t, err)
	t.Cleanup(func() { _ = s.Close() })
	return s
}

func query(t *testing.T, s *Server, database, sql string) (result string) {
	t.Helper()
	conn, err := pgx.Connect(t.Context(), s.URL(database))
	must(t, err)
	defer conn.Close(t.Context())
	must(t, conn.QueryRow(t.Context(), sql).Scan(&result))
	return result
}

func TestDataSurvives(t *testing.T) {
	t.Parallel()
	private := t.TempDir()
	must(t, os.Chmod(private, 0o700))
	o := Options{Dir: filepath.Join(private, `it's a "long" $path, `+strings.Repeat("x", 150))}
	must(t, os.MkdirAll(filepath.Join(o.Dir, "data.new", "half-made"), 0o700))
	s := started(t, o)
	must(t, s.CreateDatabase(t.Context(), "kept"))

	if got := query(t, s, "kept", "SELECT current_setting('fsync') || '/' || current_setting('listen_addresses')"); got != "on/" {
		t.Errorf("fsync/listen_addresses = %q, want fsync and no TCP", got)
	}
	for _, folder := range []string{private, s.sockets} {
		if info, err := os.Stat(folder); err != nil || info.Mode().Perm() != 0o700 {
			t.Errorf("%s is not private: %v, %v", folder, info.Mode(), err)
		}
	}
	if _, err := Start(t.Context(), o); !errors.Is(err, ErrInUse) || !strings.Contains(err.Error(), fmt.Sprint(os.Getpid())) {
		t.Errorf("a second server: %v, want ErrInUse with our pid", err)
	}

	url := s.URL("kept")
	s.Crash()
	if _, err := pgx.Connect(t.Context(), url); err == nil {
		t.Error("connected to a crashed server")
	}
	must(t, s.Restart(t.Context()))
	if query(t, s, "kept", "SELECT current_database()"); s.URL("kept") != url {
		t.Error("the address changed over a restart")
	}

	// After a power cut the pid in the lock file may belong to a live process.
	stale, err := os.ReadFile(pidPath(s.data()))
	must(t, err)
	must(t, s.Close())
	squatter := exec.CommandContext(t.Context(), "sleep", "600")
	squatter.SysProcAttr = s.command("postgres", s.lock).SysProcAttr
	must(t, squatter.Start())
	_, rest, _ := strings.Cut(string(stale), "\n")
	for _, text := range []string{fmt.Sprintf("%d\n%s", squatter.Process.Pid, rest), ""} {
		must(t, os.WriteFile(pidPath(s.data()), []byte(text), 0o644))
		s = started(t, o)
		query(t, s, "kept", "SELECT current_database()")
		must(t, s.Close())
	}
}

func TestServerDiesWithItsOwner(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	owner := exec.CommandContext(t.Context(), os.Args[0])
	owner.Env = append(os.Environ(), ownerVariable+"="+dir)
	_, err := owner.StdinPipe()
	must(t, err)
	output, err := owner.StdoutPipe()
	must(t, err)
	must(t, owner.Start())
	sockets, err := bufio.NewReader(output).ReadString('\n')
	must(t, err)
	must(t, owner.Process.Kill())
	_ = owner.Wait()

	// Start waits for every process of the old server to be gone.
	query(t, started(t, Options{Dir: dir}), DefaultDatabase, "SELECT current_database()")
	for deadline := time.Now().Add(time.Minute); ; time.Sleep(pollInterval) {
		if _, err := os.Stat(strings.TrimSpace(sockets)); err != nil {
			return
		}
		if time.Now().After(deadline) {
			t.Fatal("the old socket's folder is still there")
		}
	}
}

func TestDataThatDoesNotFitIsLeftAlone(t *testing.T) {
	t.Parallel()
	installed, err := findBinaries(t.Context(), Options{}, 0)
	must(t, err)
	for _, c := range []struct{ file, text, binaries, want string }{
		{"PG_VERSION", "99\n", "", "needs PostgreSQL 99, which is not installed"},
		{"PG_VERSION", "99\n", installed, "needs PostgreSQL 99: name that version's programs"},
		{"PG_VERSION", "15\n", t.TempDir(), "does not hold a working postgres"},
		{"notes.txt", "mine", "", "has no valid PG_VERSION"},
	} {
		dir := t.TempDir()
		path := filepath.Join(dir, "data", c.file)
		must(t, os.Mkdir(filepath.Dir(path), 0o700))
		must(t, os.WriteFile(path, []byte(c.text), 0o600))
		if _, err := Start(t.Context(), Options{Dir: dir, Binaries: c.binaries}); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want %q", err, c.want)
		}
		if text, _ := os.ReadFile(path); string(text) != c.text {
			t.Errorf("%s was changed", c.file)
		}
	}
}
