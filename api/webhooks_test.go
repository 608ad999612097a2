package api_test

import (
	"context"
	"crypto/hmac"
	"crypto/sha256"
	"encoding/base64"
	"io"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/light-workflow/light-workflow/api/client"
	"github.com/light-workflow/light-workflow/api/internal/apitest"
	"github.com/light-workflow/light-workflow/engine"
	"github.com/light-workflow/light-workflow/internal/egress"
	"github.com/light-workflow/light-workflow/internal/outbound"
	"github.com/light-workflow/light-workflow/internal/value"
	"github.com/light-workflow/light-workflow/internal/webhook"
	"github.com/light-workflow/light-workflow/store"
)

// delivering has a service send webhooks under the egress rules, and tells of each try.
func delivering(t *testing.T, rules egress.Rules, tried chan<- error) apitest.Options {
	out, err := outbound.New(outbound.Config{Egress: egress.Config{Rules: rules}})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(out.Close)
	return apitest.Options{Engine: func(config *engine.Config) {
		config.Store.(*store.Store).DeliverWebhooks(func(ctx context.Context, d webhook.Delivery) error {
			err := webhook.Send(ctx, out, d)
			tried <- err
			return err
		})
	}}
}

func TestWebhooksAreSignedFilteredAndRetried(t *testing.T) {
	o := newOffice(t, delivering(t, egress.Rules{Allow: []string{"127.0.0.1"}}, make(chan error, 100)))
	type received struct {
		path, body string
		header     http.Header
	}
	var failed atomic.Bool
	requests := make(chan received, 100)
	receiver := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		body, _ := io.ReadAll(r.Body)
		if requests <- (received{r.URL.Path, string(body), r.Header}); r.URL.Path == "/escalations" && !failed.Swap(true) {
			w.WriteHeader(http.StatusServiceUnavailable)
		}
	}))
	defer receiver.Close()

	secrets := map[string]string{}
	for name, filter := range map[string]string{"all": "task.*", "escalations": "task.escalated"} {
		params := client.SetWebhookParams{Name: name, URL: receiver.URL + "/" + name, Events: []string{filter}}
		secrets["/"+name] = strings.TrimPrefix(apitest.Must(t, o.adm, client.SetWebhook, params).Secret, "whsec_")
		if again := apitest.Must(t, o.adm, client.SetWebhook, params); again.Secret != "" {
			t.Error("setting a webhook again gave a secret")
		}
	}
	apitest.Must(t, o.UserOf("globex", "other", "admin"), client.SetWebhook, client.SetWebhookParams{Name: "all", URL: receiver.URL + "/foreign", Events: []string{"*"}})
	task := o.start(o.Publish("late", `do:
  - pause: {wait: PT0.01S}
  - decide: {ask: {prompt: '${ .words }', sensitive: true, assignment: {role: clerk},
      timeout: {after: PT0.5S}, onTimeout: {action: escalate, role: boss}}}`), map[string]any{"words": "private words"})

	var got, escalationIDs []string
	for range 5 {
		r := <-requests
		key, _ := base64.StdEncoding.DecodeString(secrets[r.path])
		mac := hmac.New(sha256.New, key)
		mac.Write([]byte(r.header.Get("webhook-id") + "." + r.header.Get("webhook-timestamp") + "." + r.body))
		if r.header.Get("webhook-signature") != "v1,"+base64.StdEncoding.EncodeToString(mac.Sum(nil)) {
			t.Errorf("the signature is wrong: %v", r)
		}
		notice := object(t, r.body)
		if value.At(notice, "data", "taskId") != task.ID || strings.Contains(r.body, "private words") {
			t.Errorf("the body is %s", r.body)
		}
		if got = append(got, r.path+" "+value.Text(notice["type"])); notice["type"] == "task.escalated" {
			escalationIDs = append(escalationIDs, r.header.Get("webhook-id"))
		}
	}
	slices.Sort(got)
	want := []string{"/all task.escalated", "/all task.offered", "/all task.overdue", "/escalations task.escalated", "/escalations task.escalated"}
	if !slices.Equal(got, want) || len(slices.Compact(escalationIDs)) != 1 {
		t.Errorf("got %q, with the ids %q", got, escalationIDs)
	}
	key, _ := base64.StdEncoding.DecodeString(secrets["/all"])
	o.wantNotStored("private words", secrets["/all"], string(key), "taskId")
	if entries := o.sql(`SELECT action FROM audit WHERE tenant = 'acme' AND action = 'webhook.set'`); len(entries) != 4 {
		t.Errorf("the audit log has %q", entries)
	}
}

func TestAWebhookIsCheckedAndHeldToTheEgressPolicy(t *testing.T) {
	tried := make(chan error, 100)
	o := newOffice(t, delivering(t, egress.Rules{}, tried))
	receiver := httptest.NewServer(http.HandlerFunc(func(http.ResponseWriter, *http.Request) { t.Error("a webhook reached loopback") }))
	defer receiver.Close()
	all := []string{"*"}
	for _, bad := range []client.SetWebhookParams{
		{Name: "a", URL: "ftp://127.0.0.1", Events: all},
		{Name: "a", URL: "http://user:password@127.0.0.1", Events: all},
		{Name: "a", URL: receiver.URL, Events: []string{}},
		{Name: "a", URL: receiver.URL, Events: []string{"*.offered"}},
		{Name: "a", URL: receiver.URL, Events: all, Secret: "whsec_c2hvcnQ="},
	} {
		apitest.Refused(t, 422, o.adm, client.SetWebhook, bad)
	}
	apitest.Must(t, o.adm, client.SetWebhook, client.SetWebhookParams{Name: "a", URL: receiver.URL, Events: all})
	o.start(o.Publish("asks", "do: [{one: {ask: {prompt: Well}}}]"), nil)
	// The first try has been noted by the time of the second.
	for range 2 {
		if err := <-tried; err == nil {
			t.Fatal("the notice was delivered")
		}
	}
	if hook := apitest.Must(t, o.adm, client.ListWebhooks, client.Paging{}).Items[0]; !strings.Contains(hook.Failure, "--allow-egress") || hook.Secret != "" {
		t.Errorf("got %+v", hook)
	}
}
