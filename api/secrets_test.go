package api_test

import (
	"encoding/base64"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"os/exec"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/light-workflow/light-workflow/api/client"
	"github.com/light-workflow/light-workflow/api/internal/apitest"
	"github.com/light-workflow/light-workflow/internal/identity"
)

var (
	_ = guarded(client.SetSecret, admins, 200, given(client.SetSecretParams{Name: "set", Value: "x"}))
	_ = guarded(client.ListSecrets, admins, 200, func(t *testing.T, w *world) client.Paging {
		someSecret(t, w)
		return client.Paging{}
	})
	_ = guarded(client.DeleteSecret, admins, 404, someSecret)
)

func someSecret(t *testing.T, w *world) client.DeleteSecretParams {
	return client.DeleteSecretParams{Name: apitest.Must(t, w.users[admin], client.SetSecret, client.SetSecretParams{Name: "some", Value: "x"}).Name}
}

func TestASecretIsOnlyForItsNamespaces(t *testing.T) {
	t.Parallel()
	s := apitest.New(t, apitest.Options{})
	ann := s.User("ann", identity.Admin)
	start := client.StartParams{Name: s.Publish("counts", "use: {secrets: [key]}\ndo: [{count: {set: {n: '${ $secrets.key | length }'}}}]"), Wait: "PT1M"}
	usable := func() bool {
		instance, err := client.Start.Call(t.Context(), ann.Client, start)
		return err == nil && fmt.Sprint(instance.Output) == "map[n:6]"
	}
	set := func(namespaces ...string) {
		apitest.Must(t, ann, client.SetSecret, client.SetSecretParams{Name: "key", Value: "hunter", Namespaces: namespaces})
	}
	if set("other"); usable() {
		t.Error("a namespace that it was not granted to used it")
	}
	if set("other", "test"); !usable() {
		t.Error("a namespace that it was granted to could not use it")
	}
	if apitest.Must(t, ann, client.DeleteSecret, client.DeleteSecretParams{Name: "key"}); usable() {
		t.Error("it was used after it was deleted")
	}
	apitest.Refused(t, 422, ann, client.SetSecret, client.SetSecretParams{Name: "key", Value: "hunter", Namespaces: []string{}})
}

// The words of the secret are sought one by one. That finds it however the marks between them were
// escaped, and where it was cut short.
const secret = `Qz7kWv2mXp &Lr9TnB4cYh/Hd3Fs8Gj5K+"Ua6Ve1Ni0O<é Mx2Pw7Rb9S`

var secretWords = []string{"Qz7kWv2mXp", "Lr9TnB4cYh", "Hd3Fs8Gj5K", "Ua6Ve1Ni0O", "Mx2Pw7Rb9S"}

// usesSecret has a task for each way in which a secret is likely to come back.
const usesSecret = `
use: {secrets: [key]}
do:
  - send:
      call: http
      with:
        method: post
        endpoint: {uri: URL/echo, authentication: {basic: {username: ann, password: '${ $secrets.key }'}}}
        query: {key: '${ $secrets.key }'}
        headers: {X-Plain: '${ $secrets.key }'}
        body: {key: '${ $secrets.key }', padding: '${ "x" * 5000 + $secrets.key }'}
        output: response
      export: {as: {echoed: '${ . }'}}
  - encode:
      set: {uri: '${ $secrets.key | @uri }', base64: '${ "a" + $secrets.key | @base64 }', json: '${ $secrets | tojson }', key: '${ {($secrets.key): 1} }'}
  - mistakes:
      for: {in: '${ [0, 1, 2, 3] }', each: i}
      do:
        - attempt:
            try:
              - add: {if: '$i == 0', set: {n: '${ $secrets.key + 1 }'}}
              - number: {if: '$i == 1', set: {n: '${ $secrets.key | tonumber }'}}
              - address: {if: '$i == 2', call: http, with: {method: get, endpoint: '${ "URL/missing/" + ($secrets.key | @uri) }'}}
              - check: {set: '${ $secrets.key }', output: {schema: {document: {type: string, pattern: '^a$'}}}}
            catch: {as: e, do: [{keep: {set: {error: '${ $e }'}}}]}
  - fail:
      call: http
      with: {method: post, endpoint: URL/fail, query: {key: '${ $secrets.key }'}, body: {key: '${ $secrets.key }'}}
`

func TestASecretIsShownNowhere(t *testing.T) {
	t.Parallel()
	var arrived atomic.Int64
	target := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		body, _ := io.ReadAll(r.Body)
		if r.URL.Query().Get("key") == secret {
			arrived.Add(1)
		}
		w.Header().Set("Content-Type", "application/json")
		if r.URL.Path != "/echo" {
			w.WriteHeader(http.StatusBadRequest)
		}
		_ = json.NewEncoder(w).Encode(map[string]any{"url": r.RequestURI, "headers": r.Header, "text": string(body), "base64": []byte(r.URL.Query().Get("key"))})
	}))
	t.Cleanup(target.Close)
	s := apitest.New(t, apitest.Options{})
	ann := s.User("ann", identity.Admin)
	const plain = "NotASecretAtAll"
	apitest.Must(t, ann, client.Start, client.StartParams{Name: s.Publish("echoes", echoes), Input: plain, Wait: "PT1M"})

	shown := map[string]string{"secret.set": fmt.Sprint(apitest.Must(t, ann, client.SetSecret, client.SetSecretParams{Name: "key", Value: secret}))}
	started := ann.Send(t, "POST /v1/instances", `{"wait":"PT1M","name":"`+s.Publish("uses", strings.ReplaceAll(usesSecret, "URL", target.URL))+`"}`)
	if shown["workflow.start"] = started.Body; arrived.Load() != 2 || started.At("error", "instance") != "/do/3/fail" {
		t.Fatalf("the secret arrived %d times, and the instance is %s", arrived.Load(), started.Body)
	}
	instance := fmt.Sprint("/v1/instances/", started.At("id"))
	for _, path := range []string{instance, instance + "/events", instance + "/events/stream", instance + "/verify", "/v1/instances", "/v1/secrets", "/v1/audit"} {
		reply := ann.Send(t, "GET "+path, "")
		if shown[path] = reply.Body; reply.Status != 200 {
			t.Errorf("%s gave %+v", path, reply)
		}
	}
	shown["the log"] = s.Log()
	for where, text := range shown {
		wantNoSecret(t, where, text)
	}

	if _, err := exec.LookPath("pg_dump"); err != nil {
		t.Skip("the dump is not checked, since pg_dump is not on the PATH")
	}
	dump, err := exec.CommandContext(t.Context(), "pg_dump", "--data-only", s.Database).Output()
	if err != nil || !strings.Contains(string(dump), hex.EncodeToString([]byte(plain))) {
		t.Fatalf("the dump does not show even what is not sealed: %v", err)
	}
	wantNoSecret(t, "the dump", string(dump))
}

func wantNoSecret(t *testing.T, where, text string) {
	t.Helper()
	for _, word := range secretWords {
		forms := []string{word}
		for offset := range 3 {
			forms = append(forms, base64.StdEncoding.EncodeToString([]byte(word[offset:offset+6])))
		}
		for _, form := range forms {
			if at := max(strings.Index(text, form), strings.Index(text, hex.EncodeToString([]byte(form)))); at >= 0 {
				t.Errorf("%s shows %s as %s: %s", where, word, form, text[max(at-120, 0):min(at+60, len(text))])
				break
			}
		}
	}
}
