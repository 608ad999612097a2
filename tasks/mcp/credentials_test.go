package mcp

import (
	"strings"
	"testing"

	"github.com/light-workflow/light-workflow/internal/oidctest"
	"github.com/light-workflow/light-workflow/internal/value"
	"github.com/light-workflow/light-workflow/tasks/internal/calltest"
)

func TestFetchedTokens(t *testing.T) {
	t.Parallel()
	idp, server := oidctest.New(t), calltest.Serve(t, newHandler(nil).ServeHTTP)
	newTask := func() *taskType { return New(calltest.Client(t, "mcp.test="+server, "idp.test="+idp.URL)).(*taskType) }
	who := calltest.Call(t, `{"tool": "who", "server": {"endpoint": {"uri": "https://mcp.test"}, "authentication": {`+calltest.OAuth+`}}}`)
	if got := value.Text(run(t, newTask(), who, "structuredContent", "headers")); !strings.HasPrefix(got, "[Bearer access-token-1]") {
		t.Errorf("the server saw %s", got)
	}
	idp.Answer(401, `{"error": "invalid_client"}`)
	calltest.WantError(t, newTask(), who, 401, "invalid_client")
}
