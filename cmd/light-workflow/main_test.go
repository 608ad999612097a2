package main

import (
	"errors"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/light-workflow/light-workflow/api/client"
	"github.com/light-workflow/light-workflow/internal/pgtest"
	"github.com/light-workflow/light-workflow/internal/value"
)

// TestMain is the command itself when it is started through the link that program makes.
func TestMain(m *testing.M) {
	if filepath.Base(os.Args[0]) == "light-workflow" {
		main()
	}
	pgtest.Main(m)
}

func program(t *testing.T) string {
	t.Helper()
	self, err := os.Executable()
	link := filepath.Join(t.TempDir(), "light-workflow")
	if err := errors.Join(err, os.Symlink(self, link)); err != nil {
		t.Fatal(err)
	}
	return link
}

// TestScripts runs testdata/*.txtar. Each has a home of its own, $EXAMPLES, and an HTTP service at $SERVICE.
func TestScripts(t *testing.T) {
	t.Parallel()
	bin := filepath.Dir(program(t))
	testscript.Run(t, testscript.Params{
		Dir: "testdata",
		Setup: func(env *testscript.Env) error {
			service := httptest.NewServer(recorder(env.WorkDir))
			env.Defer(service.Close)
			serveMCP(env)
			examples, err := filepath.Abs("../../examples")
			env.Setenv("EXAMPLES", examples)
			env.Setenv("SERVICE", service.URL)
			env.Setenv("HOME", filepath.Join(env.WorkDir, "home"))
			env.Setenv("PATH", bin+string(os.PathListSeparator)+env.Getenv("PATH"))
			return err
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){"exits": exits, "await": await, "await-task": awaitTask, "keep": keep},
	})
}

// recorder answers /NAME and adds a line to the file NAME.calls. Under /hang/ it never answers.
func recorder(dir string) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		calls, err := os.OpenFile(filepath.Join(dir, filepath.Base(r.URL.Path)+".calls"), os.O_APPEND|os.O_CREATE|os.O_WRONLY, 0o600)
		if err != nil {
			panic(err)
		}
		fmt.Fprintln(calls, "call")
		calls.Close()
		if strings.HasPrefix(r.URL.Path, "/hang/") {
			<-r.Context().Done()
		}
		w.Header().Set("Content-Type", "application/json")
		fmt.Fprintf(w, `{"path": %q}`, r.URL.Path)
	}
}

// exits CODE ARG... runs light-workflow, and checks its exit code.
func exits(ts *testscript.TestScript, _ bool, args []string) {
	code := 0
	err := ts.Exec("light-workflow", args[1:]...)
	if failure, ok := errors.AsType[*exec.ExitError](err); ok {
		code = failure.ExitCode()
	} else {
		ts.Check(err)
	}
	if strconv.Itoa(code) != args[0] {
		ts.Fatalf("the exit code is %d, want %s", code, args[0])
	}
}

// await FILE waits until the file has something in it.
func await(ts *testscript.TestScript, _ bool, args []string) {
	for deadline := time.Now().Add(2 * time.Minute); time.Now().Before(deadline); time.Sleep(10 * time.Millisecond) {
		if info, err := os.Stat(ts.MkAbs(args[0])); err == nil && info.Size() > 0 {
			return
		}
	}
	ts.Fatalf("%s never came", args[0])
}

// await-task INSTANCE VARIABLE waits until the instance asks someone, and sets the variable to that task's id.
func awaitTask(ts *testscript.TestScript, _ bool, args []string) {
	for deadline := time.Now().Add(2 * time.Minute); time.Now().Before(deadline); {
		var instance client.Instance
		ts.Check(ts.Exec("light-workflow", "status", args[0]))
		ts.Check(value.DecodeInto([]byte(ts.ReadFile("stdout")), &instance))
		if waits := instance.WaitingOn; len(waits) > 0 && waits[0].Kind == "ask" {
			ts.Setenv(args[1], waits[0].ID)
			return
		}
	}
	ts.Fatalf("%s never asked", args[0])
}

// keep VARIABLE KEY... sets a variable from the JSON on stdout.
func keep(ts *testscript.TestScript, _ bool, args []string) {
	result, err := value.Decode([]byte(ts.ReadFile("stdout")))
	ts.Check(err)
	ts.Setenv(args[0], value.Text(value.At(result, args[1:]...)))
}
