package api_test

import (
	"strconv"
	"strings"
	"testing"

	"github.com/light-workflow/light-workflow/api/client"
	"github.com/light-workflow/light-workflow/api/internal/apitest"
)

// In the world's tasks, the starter is the one who is asked.
var (
	assignee = []persona{starter}

	_ = guarded(client.ListTasks, members, 200, func(t *testing.T, w *world) client.ListTasksParams {
		w.asked(t)
		return client.ListTasksParams{Paging: client.Paging{Limit: 1}}
	})
	_ = guarded(client.GetTask, owners, 404, askedParams)
	_ = guarded(client.ClaimTask, assignee, 404, askedParams)
	_ = guarded(client.ReleaseTask, owners, 404, func(t *testing.T, w *world) client.TaskParams {
		return client.TaskParams{TaskID: apitest.Must(t, w.users[starter], client.ClaimTask, askedParams(t, w)).ID}
	})
	_ = guarded(client.DelegateTask, owners, 404, func(t *testing.T, w *world) client.DelegateTaskParams {
		return client.DelegateTaskParams{TaskID: w.asked(t), User: "someone"}
	})
	_ = guarded(client.CommentTask, owners, 404, func(t *testing.T, w *world) client.CommentTaskParams {
		return client.CommentTaskParams{TaskID: w.asked(t), Comment: "a remark"}
	})
	_ = guarded(client.CompleteTask, assignee, 404, func(t *testing.T, w *world) client.CompleteTaskParams {
		return client.CompleteTaskParams{TaskID: w.asked(t)}
	})
	_ = guardedRoute("GET /v1/tasks/stream", members, 200, func(t *testing.T, _ *world, user apitest.User) outcome {
		response := user.Open(t, "GET /v1/tasks/stream", "")
		defer response.Body.Close()
		return outcome{status: response.StatusCode}
	})
	_ = guardedRoute("POST /v1/tasks/{taskId}/files", assignee, 404, func(t *testing.T, w *world, user apitest.User) outcome {
		reply := user.Send(t, "POST /v1/tasks/"+w.asked(t)+"/files?name=a.txt", "content")
		return outcome{reply.Status, reply.Body}
	})
	_ = guardedRoute("GET /v1/tasks/{taskId}/files/{fileId}", owners, 404, func(t *testing.T, w *world, user apitest.User) outcome {
		task := w.asked(t)
		reply := user.Send(t, "GET /v1/tasks/"+task+"/files/"+upload(t, w.users[starter], task, "a.txt", ours).ID, "")
		return outcome{reply.Status, reply.Body}
	})

	_ = guarded(client.SetWebhook, admins, 200, given(someWebhook))
	_ = guarded(client.ListWebhooks, admins, 200, func(t *testing.T, w *world) client.Paging {
		apitest.Must(t, w.users[admin], client.SetWebhook, someWebhook)
		return client.Paging{}
	})
	_ = guarded(client.DeleteWebhook, admins, 404, func(t *testing.T, w *world) client.DeleteWebhookParams {
		doomed := someWebhook
		doomed.Name = "doomed"
		return client.DeleteWebhookParams{Name: apitest.Must(t, w.users[admin], client.SetWebhook, doomed).Name}
	})
)

// someWebhook takes a type that nothing sends.
var someWebhook = client.SetWebhookParams{Name: "hook", URL: "http://127.0.0.1/hook", Events: []string{"never"}}

// asked starts an instance, and returns the id of its task.
func (w *world) asked(t *testing.T) string {
	start := client.StartParams{Name: "test.asks"}
	instance, err := client.Start.Call(t.Context(), w.users[starter].Client, start)
	if err != nil {
		w.Publish("asks", "do: [{send: {ask: {prompt: Send it, mode: file, required: false}}}]")
		instance = apitest.Must(t, w.users[starter], client.Start, start)
	}
	return taskOf(t, w.users[starter], instance.ID)
}

func askedParams(t *testing.T, w *world) client.TaskParams {
	return client.TaskParams{TaskID: w.asked(t)}
}

// taskOf waits for an instance's first task.
func taskOf(t *testing.T, starter apitest.User, instanceID string) string {
	t.Helper()
	for event, err := range starter.Client.Follow(t.Context(), instanceID, 0) {
		if err != nil {
			t.Fatal(err)
		}
		if event.Type == "task.assigned" {
			return instanceID + "." + strconv.FormatInt(event.Execution, 10)
		}
	}
	t.Fatal("the instance asked nothing")
	return ""
}

func upload(t *testing.T, user apitest.User, task, name, content string) client.TaskFile {
	t.Helper()
	file, err := user.Client.UploadFile(t.Context(), task, name, "text/html; charset=utf-8", strings.NewReader(content))
	if err != nil {
		t.Fatal(err)
	}
	return file
}
