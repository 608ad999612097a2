package main

import (
	"encoding/json"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"testing"

	"github.com/jackc/pgx/v5"

	"github.com/light-workflow/light-workflow/api/client"
	"github.com/light-workflow/light-workflow/internal/pgtest"
	"github.com/light-workflow/light-workflow/internal/value"
)

// releases has a folder for each format: a database as a killed node of that release left it. They never change.
const releases = "../../testdata/releases"

// keptRelease is what goes with such a database. Its key and token guard nothing else.
type keptRelease struct {
	Key   string `json:"key"`
	Token string `json:"token"`
	// Outputs are what each workflow's instances must end with, as JSON.
	Outputs   map[string]string `json:"outputs"`
	Instances int               `json:"instances"`
}

func TestEveryReleasesDatabaseOpensAndFinishes(t *testing.T) {
	t.Parallel()
	folders, _ := filepath.Glob(filepath.Join(releases, "*"))
	if len(folders) == 0 {
		t.Fatal("there is no database to open")
	}
	for _, folder := range folders {
		t.Run(filepath.Base(folder), func(t *testing.T) {
			t.Parallel()
			f, kept := openRelease(t, folder)
			f.runner("default", "new")
			f.expect(0, "", "schedule", "run", "kept.scheduled")
			mustCall(t, f.admin, client.SendEvent, client.SendEventParams{Event: map[string]any{
				"specversion": "1.0", "id": "1", "source": "test", "type": "com.example.paid", "data": map[string]any{"order": 7},
			}})
			var instances []client.Instance
			until(t, "every instance complete", func() bool {
				instances = mustCall(t, f.admin, client.ListInstances, client.ListInstancesParams{}).Items
				return f.moveOn(instances) == 0
			})
			if len(instances) != kept.Instances+1 {
				t.Errorf("there are %d instances, and %d were kept", len(instances), kept.Instances)
			}
			for _, listed := range instances {
				if got := string(value.Encode(f.end(t, listed.ID).Output)); got != kept.Outputs[listed.Name] {
					t.Errorf("%s gave %s, want %s", listed.Name, got, kept.Outputs[listed.Name])
				}
				if verdict := mustCall(t, f.admin, client.VerifyInstance, client.InstanceParams{InstanceID: listed.ID}); !verdict.Intact {
					t.Errorf("%s: %+v", listed.Name, verdict)
				}
			}
			f.expect(0, "secret.set", "audit")
		})
	}
}

func openRelease(t *testing.T, folder string) (f *fleet, kept keptRelease) {
	description, err := os.ReadFile(filepath.Join(folder, "release.json"))
	check(t, err)
	check(t, json.Unmarshal(description, &kept))
	dump, err := os.ReadFile(filepath.Join(folder, "database.sql"))
	check(t, err)
	url := pgtest.URL(t)
	conn, err := pgx.Connect(t.Context(), url)
	check(t, err)
	defer conn.Close(t.Context())
	_, err = conn.Exec(t.Context(), string(dump))
	check(t, err)

	service := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		var body struct{ Text string }
		_ = json.NewDecoder(r.Body).Decode(&body)
		writeJSON(w, map[string]any{"/length": len(body.Text), "/flaky": "mended", "/key": r.Header.Get("Idempotency-Key")}[r.URL.Path])
	}))
	t.Cleanup(service.Close)
	env := []string{"DATABASE_URL=" + url, "LIGHT_WORKFLOW_KEY=" + kept.Key, "LIGHT_WORKFLOW_TOKEN=" + kept.Token}
	f = &fleet{runnerAt: runnerProgram(t), shell: &shell{t, program(t), env}}
	f.server, f.url = f.serve("--service", "service.example="+service.URL)
	f.admin = f.clientOf(kept.Token)
	return f, kept
}

// moveOn does what people would, and counts the instances that have not completed.
func (f *fleet) moveOn(instances []client.Instance) (open int) {
	for _, instance := range instances {
		switch instance.Status {
		case "completed":
			continue
		case "suspended":
			mustCall(f.T, f.admin, client.ResumeInstance, client.InstanceParams{InstanceID: instance.ID})
		case "faulted":
			mustCall(f.T, f.admin, client.RetryInstance, client.RetryInstanceParams{InstanceID: instance.ID})
		}
		open++
	}
	for _, task := range mustCall(f.T, f.admin, client.ListTasks, client.ListTasksParams{Role: "clerk"}).Items {
		mustCall(f.T, f.admin, client.CompleteTask, client.CompleteTaskParams{TaskID: task.ID, Value: "yes"})
	}
	return open
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
