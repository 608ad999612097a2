package main

import (
	"encoding/json"
	"flag"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/light-workflow/light-workflow/api/client"
	"github.com/light-workflow/light-workflow/internal/lease"
)

var recordRelease = flag.String("record-release", "", "record a database in this folder of testdata/releases, which has workflows and no database yet")

// TestRecordRelease leaves an instance waiting on each kind of thing, kills the node, and dumps its database.
func TestRecordRelease(t *testing.T) {
	if *recordRelease == "" {
		t.Skip("-record-release names no folder")
	}
	folder, keys := filepath.Join(releases, *recordRelease), make(chan string, 1)
	if _, err := os.Stat(filepath.Join(folder, "database.sql")); err == nil {
		t.Fatal("a database that has been recorded never changes: make the next folder")
	}
	service := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if _, _ = io.Copy(io.Discard, r.Body); r.URL.Path == "/key" {
			keys <- r.Header.Get("Idempotency-Key")
			<-r.Context().Done()
		}
		w.WriteHeader(http.StatusServiceUnavailable)
	}))
	t.Cleanup(service.Close)
	f := &fleet{shell: newShell(t)}
	database, key := strings.TrimPrefix(f.env[0], "DATABASE_URL="), strings.TrimPrefix(f.env[1], "LIGHT_WORKFLOW_KEY=")
	f.server, f.url = f.serve("--service", "service.example="+service.URL, "--max-instances", "1", "--load", filepath.Join(folder, "workflows"))
	token := strings.TrimSpace(f.expect(0, "", "token", "create", "--tenant", "default", "--user", "ada", "--role", "admin", "--role", "clerk", "--expires-in", "P36500D"))
	f.admin = f.clientOf(token)
	f.leaveWaiting()
	callKey := <-keys
	f.startUntil("backlog", "queue")
	kept := keptRelease{Key: key, Token: token, Instances: len(mustCall(t, f.admin, client.ListInstances, client.ListInstancesParams{}).Items), Outputs: map[string]string{
		"kept.ask": `["yes",44850,1000]`, "kept.sealed": "16", "kept.timer": `{"woke":true}`, "kept.retry": `"mended"`, "kept.faulted": `"mended"`,
		"kept.call": strconv.Quote(callKey), "kept.backlog": `{"worked":true}`, "kept.scheduled": `{"worked":true}`, "kept.listen": `[{"order":7}]`,
		"kept.parent": `"yes"`, "kept.child": `"yes"`, "kept.capped": `"yes"`, "kept.suspended": `"yes"`, "kept.runner": `"done\n"`,
	}}
	check(t, f.server.Process.Kill())

	dump, err := exec.Command("pg_dump", "--no-owner", "--no-privileges", "--inserts", "--dbname", database).Output()
	check(t, err)
	dump = regexp.MustCompile(`(?m)^(--.*|\\.*|SET transaction_timeout.*)?\n`).ReplaceAll(dump, nil)
	check(t, os.WriteFile(filepath.Join(folder, "database.sql"), dump, 0o644))
	description, err := json.MarshalIndent(kept, "", "  ")
	check(t, err)
	check(t, os.WriteFile(filepath.Join(folder, "release.json"), append(description, '\n'), 0o644))
}

func (f *fleet) leaveWaiting() {
	mustCall(f.T, f.admin, client.SetSecret, client.SetSecretParams{Name: "apiKey", Value: "secret-1"})
	mustCall(f.T, f.admin, client.ClaimTask, client.TaskParams{TaskID: f.startUntil("ask", "ask").WaitingOn[0].ID})
	mustCall(f.T, f.admin, client.CompleteTask, client.CompleteTaskParams{TaskID: f.startUntil("sealed", "ask").WaitingOn[0].ID, Value: "password"})
	mustCall(f.T, f.admin, client.SuspendInstance, client.InstanceParams{InstanceID: f.startUntil("suspended", "ask").ID})
	for _, wait := range [][2]string{
		{"scheduled", ""}, {"faulted", ""}, {"listen", "event"}, {"parent", "workflow"}, {"capped", "ask"}, {"capped", "queue"},
		{"runner", "runner"}, {"runner", "runner"}, {"timer", "timer"}, {"retry", "retry"},
	} {
		f.startUntil(wait[0], wait[1])
	}
	old := f.clientOf(f.token("default", "old", "runner"))
	setup := lease.Setup{Tasks: []string{"run.shell"}, Sandbox: "bubblewrap", Hashes: lease.RunnerHashes{Binary: "b", Config: "c"}}
	session := client.SessionParams{Session: mustCall(f.T, old, client.RegisterRunner, client.RegisterRunnerParams{Boot: "1", Setup: setup}).Session}
	if claimed := mustCall(f.T, old, client.ClaimLease, client.ClaimLeaseParams{SessionParams: session, Wait: "PT5S"}); len(claimed.Leases) != 1 {
		f.Fatal("no task was leased")
	}
	f.startUntil("call", "call")
}

// startUntil returns once the instance waits on that kind of thing, or for no kind has ended.
func (f *fleet) startUntil(name, kind string) (instance client.Instance) {
	id := mustCall(f.T, f.admin, client.Start, client.StartParams{Name: "kept." + name}).ID
	until(f.T, name+" wait on "+kind, func() bool {
		instance = mustCall(f.T, f.admin, client.GetInstance, client.GetInstanceParams{InstanceID: id})
		return kind == "" && instance.Ended() || len(instance.WaitingOn) > 0 && instance.WaitingOn[0].Kind == kind
	})
	return instance
}
