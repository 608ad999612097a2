package grpc

import (
	"testing"

	"github.com/light-workflow/light-workflow/internal/oidctest"
	"github.com/light-workflow/light-workflow/tasks"
	"github.com/light-workflow/light-workflow/tasks/internal/calltest"
)

func TestFetchedTokens(t *testing.T) {
	t.Parallel()
	idp := oidctest.New(t)
	task := New(calltest.Client(t, "bank.test=http://"+ledger(t, "v1"), "idp.test="+idp.URL))
	with := func(policy, note string) *tasks.Call {
		return calltest.Call(t, `{"method": "Echo", "arguments": {"note": "`+note+`"},
			"service": {"name": "bank.v1.Ledger", "host": "bank.test", "authentication": {`+policy+`}}}`)
	}
	calltest.WantOutput(t, task, with(calltest.OAuth, "metadata"), `{"amountCents": 0, "note": "[Bearer access-token-1] [key-1] []"}`)
	calltest.WantError(t, task, with(calltest.OAuth, "refuse"), 401, "not Bearer ***")
	calltest.WantOutput(t, task, with(calltest.OAuth, "metadata"), `{"amountCents": 0, "note": "[Bearer access-token-2] [key-1] []"}`)
	calltest.WantError(t, task, with(calltest.OAuth+`, "replay": true`, "refuse"), 401, "not Bearer ***")
	if fetched := len(idp.Requests()); fetched != 4 {
		t.Errorf("%d tokens were fetched, where a replay would have made it 4", fetched)
	}
	calltest.WantError(t, task, with(`"digest": {"username": "u", "password": "p"}`, ""), 400, "cannot carry digest")
	calltest.WantError(t, task, with(`"apiKey": {"query": "k", "value": "v"}`, ""), 400, "key in the query")
}
