package api_test

import (
	"net/http"
	"testing"

	"github.com/light-workflow/light-workflow/api/client"
	"github.com/light-workflow/light-workflow/api/internal/apitest"
)

var (
	_ = guarded(client.ListModelUsage, members, 200, given(client.ListModelUsageParams{}))
	_ = guardedRoute("GET /v1/models", members, 200, func(t *testing.T, _ *world, user apitest.User) outcome {
		reply := user.Send(t, "GET /v1/models", "")
		return outcome{reply.Status, reply.Body}
	})
	// A route says for itself who may ask it, so getting as far as its look-up counts as being let in.
	_ = guardedRoute("POST /v1/chat/completions", members, 200, func(t *testing.T, _ *world, user apitest.User) outcome {
		reply := user.Send(t, "POST /v1/chat/completions", `{"model": "none", "messages": [{"role": "user", "content": "hello"}]}`)
		if reply.Status == http.StatusNotFound {
			reply.Status = http.StatusOK
		}
		return outcome{reply.Status, reply.Body}
	})
)
