package outbound

import (
	"compress/gzip"
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"net/url"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/light-workflow/light-workflow/internal/egress"
	"github.com/light-workflow/light-workflow/internal/problem"
)

// pass is a credential in a header whose name does not give it away.
type pass struct{}

func (pass) Resolve(context.Context, *Client, Caller, *url.URL) (Credential, error) {
	return Credential{Key: "pass", Send: func(r *http.Request, next http.RoundTripper) (*http.Response, error) {
		r.Header.Set("X-Pass", "open-sesame")
		return next.RoundTrip(r)
	}}, nil
}

func serve(t *testing.T, handler http.HandlerFunc) string {
	server := httptest.NewServer(handler)
	t.Cleanup(server.Close)
	return server.URL
}

// mapped is a client for which only the tenant acme has the services.
func mapped(t *testing.T, services map[string]string) *Client {
	client, err := New(Config{Egress: egress.Config{Tenants: map[string]egress.Rules{"acme": {Services: services}}}, Credentials: pass{}})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(client.Close)
	return client
}

func send(ctx context.Context, client *Client, method, uri string, header http.Header) (*Response, error) {
	caller := ForTenant("acme")
	caller.Authentication, caller.Key, caller.CorrelationID, caller.TraceParent = map[string]any{}, "k", "a\nb", "00-t"
	target, err := ParseURL(uri)
	if err != nil {
		return nil, err
	}
	session, err := client.Open(ctx, caller, target)
	if err != nil {
		return nil, err
	}
	return session.Do(ctx, Request{Method: method, URL: target, Header: header, Follow: true})
}

func wantProblem(t *testing.T, err error, status int, detail string) {
	t.Helper()
	if !problem.HasStatus(err, status) || !strings.Contains(err.Error(), detail) || strings.Contains(err.Error(), "hunter2") {
		t.Errorf("got %#v, want %d with %q and no secret", err, status, detail)
	}
}

func TestConnectionsStayWithTheirTenant(t *testing.T) {
	t.Parallel()
	server := serve(t, func(http.ResponseWriter, *http.Request) {})
	client := mapped(t, map[string]string{"api.test": server})
	if _, err := client.Fetch(t.Context(), "acme", server); err != nil {
		t.Fatal(err)
	}
	_, err := client.Fetch(t.Context(), "other", server)
	wantProblem(t, err, 403, "--allow-egress 127.0.0.1")
	_, err = client.Fetch(t.Context(), "acme", strings.Replace(server, "127.0.0.1", "localhost", 1))
	wantProblem(t, err, 403, "--allow-egress localhost")
}

func TestRedirects(t *testing.T) {
	t.Parallel()
	handler := func(w http.ResponseWriter, r *http.Request) {
		switch to := r.URL.Query().Get("to"); {
		case r.URL.Path == "/base/loop":
			http.Redirect(w, r, "loop", http.StatusFound)
		case to != "":
			http.Redirect(w, r, to, http.StatusTemporaryRedirect)
		default:
			fmt.Fprint(w, r.URL.Path, "|", r.Header.Get("X-Pass"), "|", r.Header.Get("X-Own"), r.Header.Get("Referer"))
		}
	}
	home := serve(t, handler)
	client := mapped(t, map[string]string{"home.test": home + "/base", "away.test": serve(t, handler)})
	for to, want := range map[string]string{
		"/base/b":                                 "/base/b|open-sesame|mine",
		home + "/base/b":                          "/base/b|open-sesame|mine",
		"https://away.test/b":                     "/b||",
		"http://home.test/b":                      "/base/b||",
		"https://home.test:8443/b":                "/base/b||",
		"https://away.test/?to=https://home.test": "/base||",
	} {
		response, err := send(t.Context(), client, "POST", "https://home.test/a?to="+url.QueryEscape(to), http.Header{"X-Own": {"mine"}})
		if err != nil {
			t.Errorf("to %s: %v", to, err)
		} else if string(response.Body) != want {
			t.Errorf("to %s: got %s, want %s", to, response.Body, want)
		}
	}

	unlisted := serve(t, func(http.ResponseWriter, *http.Request) { t.Error("a redirect got past the policy") })
	_, err := send(t.Context(), client, "GET", "https://home.test/a?to="+unlisted, nil)
	wantProblem(t, err, 403, "egress policy")
	_, err = send(t.Context(), client, "GET", "https://home.test/loop", nil)
	wantProblem(t, err, 500, "redirected more than 10 times")
}

func TestCallersHeaders(t *testing.T) {
	t.Parallel()
	client := mapped(t, map[string]string{"api.test": serve(t, func(w http.ResponseWriter, r *http.Request) {
		fmt.Fprint(w, r.Header["Idempotency-Key"], r.Header["X-Correlation-Id"], r.Header["Traceparent"])
	})})
	for _, c := range []struct {
		method string
		own    http.Header
		want   string
	}{
		{"GET", nil, "[] [a%0Ab] [00-t]"},
		{"DELETE", nil, "[k] [a%0Ab] [00-t]"},
		{"POST", http.Header{"Idempotency-Key": {"own"}}, "[own] [a%0Ab] [00-t]"},
	} {
		response, err := send(t.Context(), client, c.method, "http://api.test", c.own)
		if err != nil || string(response.Body) != c.want {
			t.Errorf("%+v: got %+v, %v", c, response, err)
		}
	}
}

func TestUnsafeRequestIsNotReplayed(t *testing.T) {
	t.Parallel()
	var posts atomic.Int32
	client := mapped(t, map[string]string{"api.test": serve(t, func(_ http.ResponseWriter, r *http.Request) {
		if r.Method == http.MethodPost {
			posts.Add(1)
			panic(http.ErrAbortHandler)
		}
	})})
	if _, err := send(t.Context(), client, "GET", "http://api.test", nil); err != nil { // only a reused connection replays
		t.Fatal(err)
	}
	_, err := send(t.Context(), client, "POST", "http://ada:hunter2@api.test/pay?k=hunter2", nil)
	wantProblem(t, err, 503, "the connection to http://api.test/pay failed")
	if posts.Load() != 1 {
		t.Errorf("the service got %d requests", posts.Load())
	}
}

func TestCredentialIsHidden(t *testing.T) {
	t.Parallel()
	client := mapped(t, map[string]string{"api.test": serve(t, func(w http.ResponseWriter, r *http.Request) {
		http.Error(w, "bad pass "+r.Header.Get("X-Pass"), http.StatusUnauthorized)
	})})
	response, err := send(t.Context(), client, "GET", "http://api.test", nil)
	if err != nil {
		t.Fatal(err)
	}
	if header, body := response.Request.Header.Get("X-Pass"), response.Excerpt(); header != Masked || body != "bad pass ***\n" {
		t.Errorf("got %q and %q", header, body)
	}
}

func TestBodyIsBoundedAfterGzip(t *testing.T) {
	t.Parallel()
	client := mapped(t, map[string]string{"api.test": serve(t, func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Content-Encoding", "gzip")
		if r.URL.Path == "/plain" {
			_, _ = io.WriteString(w, "this is not gzip")
			return
		}
		zipped := gzip.NewWriter(w)
		_, _ = zipped.Write(make([]byte, 1001))
		zipped.Close()
	})})
	client.limits.ValueBytes = 1001
	if _, err := client.Fetch(t.Context(), "acme", "http://api.test"); err != nil {
		t.Error(err)
	}
	client.limits.ValueBytes = 1000
	_, err := client.Fetch(t.Context(), "acme", "http://api.test")
	wantProblem(t, err, 413, "1000 bytes")
	_, err = client.Fetch(t.Context(), "acme", "http://api.test/plain")
	wantProblem(t, err, 500, "not compressed as it claims")
}

func TestTimeoutAndCancellation(t *testing.T) {
	t.Parallel()
	client := mapped(t, map[string]string{"api.test": serve(t, func(w http.ResponseWriter, r *http.Request) {
		w.(http.Flusher).Flush()
		<-r.Context().Done()
	})})
	ctx, cancel := context.WithTimeout(t.Context(), 20*time.Millisecond)
	defer cancel()
	_, err := client.Fetch(ctx, "acme", "http://api.test?k=hunter2")
	wantProblem(t, err, 408, "did not answer in time")

	ctx, cancel = context.WithCancel(t.Context())
	cancel()
	if _, err = client.Fetch(ctx, "acme", "http://api.test"); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestRetryAfter(t *testing.T) {
	t.Parallel()
	now := time.Date(2030, 1, 1, 0, 0, 0, 0, time.UTC)
	date := func(d time.Duration) string { return now.Add(d).Format(http.TimeFormat) }
	for _, c := range []struct {
		after, date string
		want        time.Duration
	}{
		{"120", "", 2 * time.Minute},
		{date(time.Minute), "", time.Minute},
		{date(time.Hour), date(time.Hour - time.Second), time.Second},
		{date(-time.Minute), "", 0},
		{"-1", "", 0},
		{"99999999999999999999", "", (1<<31 - 1) * time.Second},
	} {
		if got := retryAfter(http.Header{"Retry-After": {c.after}, "Date": {c.date}}, now); got != c.want {
			t.Errorf("%+v: got %v", c, got)
		}
	}
}

func TestIsCredentialHeader(t *testing.T) {
	t.Parallel()
	for want, names := range map[bool]string{
		true:  "Authorization proxy-authorization Cookie Set-Cookie X-Api-Key api_key ApiKey X-Scope-Token X-Auth Ocp-Apim-Subscription-Key",
		false: "Accept Idempotency-Key WWW-Authenticate Keep-Alive X-Author X-Next-Page-Token X-Ratelimit-Remaining-Tokens",
	} {
		for name := range strings.FieldsSeq(names) {
			if IsCredentialHeader(name) != want {
				t.Errorf("%s: want %v", name, want)
			}
		}
	}
}
