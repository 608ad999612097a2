package rpccall

import (
	"context"
	"net/http"

	"github.com/light-workflow/light-workflow/internal/outbound"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/value"
)

func (e *exchange) overHTTP(ctx context.Context) (map[string]any, error) {
	for _, name := range []string{"Content-Type", "Accept"} {
		if e.post.Header.Get(name) == "" {
			e.post.Header.Set(name, "application/json")
		}
	}
	response, err := e.session.Do(ctx, e.post)
	if err != nil {
		return nil, err
	}
	if reply := ErrorReply(response); reply != nil && (e.request.Notif || e.answers(reply)) {
		return reply, nil
	}
	if !response.OK() {
		return nil, response.Problem()
	}
	content, err := response.JSON()
	reply, _ := content.(map[string]any)
	switch {
	case e.request.Notif && reply["error"] == nil:
		return nil, nil
	case err != nil:
		return nil, err
	case !e.request.Notif && !e.answers(reply):
		return nil, problem.Protocol(nil, response.Excerpt(),
			"the response from %s is not a JSON-RPC reply with the id %s", outbound.Describe(e.post.URL), e.request.ID)
	}
	return reply, nil
}

// ErrorReply returns the JSON-RPC error that a failed response holds, or nil. Only the statuses that
// servers use for such errors count: a 401 or a 429 must reach `catch` and `retry` as it is.
func ErrorReply(response *outbound.Response) map[string]any {
	switch response.Status {
	case http.StatusBadRequest, http.StatusNotFound, http.StatusInternalServerError:
		content, _ := response.JSON()
		if reply, _ := content.(map[string]any); reply["jsonrpc"] != nil && value.At(reply, "error", "code") != nil {
			return reply
		}
	}
	return nil
}
