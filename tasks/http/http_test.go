package http_test

import (
	"compress/gzip"
	"fmt"
	"io"
	"net/http"
	"strings"
	"testing"

	"github.com/light-workflow/light-workflow/internal/value"
	"github.com/light-workflow/light-workflow/tasks"
	httptask "github.com/light-workflow/light-workflow/tasks/http"
	"github.com/light-workflow/light-workflow/tasks/internal/calltest"
)

const get = `"method": "get", "endpoint": {"uri": "https://api.test/x?token=hunter2"}`

func calling(t *testing.T, handler http.HandlerFunc) tasks.Type {
	return httptask.New(calltest.Client(t, "api.test="+calltest.Serve(t, handler)))
}

func TestBodies(t *testing.T) {
	t.Parallel()
	task := calling(t, func(w http.ResponseWriter, r *http.Request) {
		body, _ := io.ReadAll(r.Body)
		fmt.Fprintf(w, "%s %+q", r.Header.Get("Content-Type"), body)
	})
	for _, c := range []struct{ contentType, body, want string }{
		{"", `{"n": 123456789012345678901}`, `application/json "{\"n\":123456789012345678901}"`},
		{"", `"é"`, `text/plain; charset=utf-8 "\u00e9"`},
		{"", `false`, `application/json "false"`},
		{"application/json", `"12"`, `application/json "\"12\""`},
		{"application/json", `"{\"a\": 1}"`, `application/json "{\"a\": 1}"`},
		{"application/merge-patch+json", `{"a": null}`, `application/merge-patch+json "{\"a\":null}"`},
		{"application/x-www-form-urlencoded", `{"b": [1, 2], "a": "x&y z", "c": null}`, `application/x-www-form-urlencoded "a=x%26y%20z&b=1&b=2"`},
		{"text/xml; charset=ISO-8859-1", `"é"`, `text/xml; charset=ISO-8859-1 "\xe9"`},
		{"image/png", `"AP8="`, `image/png "\x00\xff"`},
	} {
		call := calltest.Call(t, fmt.Sprintf(
			`{"method": "post", "endpoint": {"uri": "http://api.test"}, "headers": {"content-type": %q}, "body": %s}`, c.contentType, c.body))
		calltest.WantOutput(t, task, call, string(value.Encode(c.want)))
	}
}

func TestMultipart(t *testing.T) {
	t.Parallel()
	task := calling(t, func(w http.ResponseWriter, r *http.Request) {
		file, header, err := r.FormFile("scan")
		if err != nil {
			http.Error(w, err.Error(), http.StatusBadRequest)
			return
		}
		data, _ := io.ReadAll(file)
		fmt.Fprintf(w, "%s %s %x %s %s", header.Filename, header.Header.Get("Content-Type"), data, r.FormValue("n"), r.FormValue("meta"))
	})
	calltest.WantOutput(t, task, calltest.Call(t, `{"method": "post", "endpoint": {"uri": "http://api.test"},
		"headers": {"Content-Type": "multipart/form-data"},
		"body": {"n": 7, "meta": {"a": 1}, "scan": {"filename": "a\".png", "contentType": "image/png", "content": "AP8="}}}`),
		`"a\".png image/png 00ff 7 {\"a\":1}"`)
}

func TestURIGoesAsWritten(t *testing.T) {
	t.Parallel()
	task := calling(t, func(w http.ResponseWriter, r *http.Request) { _, _ = io.WriteString(w, r.RequestURI) })
	for uri, want := range map[string]string{
		"/a%2Fb/../c//d?z=%2f&a=b+c": "/a%2Fb/../c//d?z=%2f&a=b+c&q=1%262&q=3",
		"/a%2Fb/é |(x)/100%#part":    "/a%2Fb/%C3%A9%20%7C(x)/100%25?q=1%262&q=3",
	} {
		call := calltest.Call(t, `{"method": "get", "endpoint": {"uri": "http://api.test`+uri+`"}, "query": {"q": ["1&2", 3], "no": null}}`)
		calltest.WantOutput(t, task, call, `"`+want+`"`)
	}
}

func TestContent(t *testing.T) {
	t.Parallel()
	for _, c := range []struct{ contentType, body, want string }{
		{"application/json", `{"n": 9007199254740993}`, `{"n": 9007199254740993}`},
		{"application/problem+json; charset=UTF-8", "\xEF\xBB\xBF[1]", `[1]`},
		{"application/json", "\xFF\xFE\"\x00\xE9\x00\"\x00", `"é"`},
		{"application/json; charset=iso-8859-1", "\"\xE9\"", `"é"`},
		{"application/json", "", `null`},
		{"text/plain; charset=Shift_JIS", "\x93\xfa", `"日"`},
		{"text/plain", "[1]", `"[1]"`},
		{"text/csv", "caf\xE9", `"café"`},
		{"application/pdf", "\x00\xff", `"AP8="`},
		{"", "[1]", `[1]`},
		{"", "hello", `"hello"`},
		{"", "\x00\xff", `"AP8="`},
	} {
		task := calling(t, func(w http.ResponseWriter, _ *http.Request) {
			w.Header().Set("Content-Type", c.contentType)
			w.Header().Set("Content-Encoding", "gzip")
			zipped := gzip.NewWriter(w)
			_, _ = io.WriteString(zipped, c.body)
			zipped.Close()
		})
		calltest.WantOutput(t, task, calltest.Call(t, `{`+get+`}`), c.want)
		calltest.WantOutput(t, task, calltest.Call(t, `{`+get+`, "headers": {"Accept-Encoding": "gzip"}}`), c.want)
	}
}

func TestOutputForms(t *testing.T) {
	t.Parallel()
	task := calling(t, func(w http.ResponseWriter, r *http.Request) {
		if user, password, _ := r.BasicAuth(); user != "ada" || password != "s3cret" {
			w.WriteHeader(http.StatusUnauthorized)
		}
		w.Header()["Date"] = nil
		w.Header().Set("Set-Cookie", "session=1")
		w.Header().Set("Content-Type", "application/json")
		_, _ = io.WriteString(w, "[1]")
	})
	with := `{"method": "put", "headers": {"X-Api-Key": "k"},
		"endpoint": {"uri": "https://api.test/x", "authentication": {"basic": {"use": "login"}}}, "output": `
	for form, want := range map[string]string{
		"raw": `"WzFd"`,
		"response": `{"statusCode": 200, "content": [1],
			"headers": {"Content-Length": "3", "Content-Type": "application/json", "Set-Cookie": "***"},
			"request": {"method": "PUT", "uri": "https://api.test/x", "headers": {"Authorization": "***", "X-Api-Key": "***",
				"Idempotency-Key": "key-1", "X-Correlation-Id": "order-7", "User-Agent": "light-workflow"}}}`,
	} {
		call := calltest.Call(t, with+`"`+form+`"}`)
		call.Secrets = map[string]any{"login": map[string]any{"username": "ada", "password": "s3cret"}}
		calltest.WantOutput(t, task, call, want)
	}
}

func TestRedirect(t *testing.T) {
	t.Parallel()
	task := calling(t, func(w http.ResponseWriter, r *http.Request) {
		switch {
		case r.Header.Get("If-None-Match") != "":
			w.WriteHeader(http.StatusNotModified)
		case r.URL.Path == "/x":
			http.Redirect(w, r, "/y", http.StatusFound)
		default:
			_, _ = io.WriteString(w, "moved")
		}
	})
	calltest.WantError(t, task, calltest.Call(t, `{`+get+`}`), 302, "redirect: true")
	calltest.WantOutput(t, task, calltest.Call(t, `{`+get+`, "redirect": true}`), `"moved"`)
	calltest.WantOutput(t, task, calltest.Call(t, `{`+get+`, "redirect": true, "headers": {"If-None-Match": "1"}}`), `null`)
}

func TestFailedResponses(t *testing.T) {
	t.Parallel()
	answering := func(status int, body string) tasks.Type {
		return calling(t, func(w http.ResponseWriter, _ *http.Request) {
			w.Header().Set("Content-Type", "application/json")
			w.Header().Set("Retry-After", "7")
			w.WriteHeader(status)
			_, _ = io.WriteString(w, body)
		})
	}
	call := calltest.Call(t, `{`+get+`}`)

	p := calltest.WantError(t, answering(429, `{"why": "busy"}`), call, 429, "GET https://api.test/x answered 429 Too Many Requests")
	calltest.WantJSON(t, p.Data, `{"kind": "status", "body": {"why": "busy"}, "retryAfter": 7}`)

	huge := strings.Repeat("x", calltest.ValueBytes+1)
	p = calltest.WantError(t, answering(500, huge), call, 500, "answered 500")
	calltest.WantJSON(t, value.At(p.Data, "body"), `"`+huge[:8<<10]+`…"`)

	p = calltest.WantError(t, answering(200, `{"a":`), call, 500, "is not valid JSON")
	calltest.WantJSON(t, p.Data, `{"kind": "protocol", "code": null, "data": "{\"a\":"}`)

	calltest.WantError(t, answering(200, huge), call, 413, "262144 bytes")
}

func TestBadArguments(t *testing.T) {
	t.Parallel()
	task := calling(t, func(http.ResponseWriter, *http.Request) { t.Error("the request was sent") })
	for with, want := range map[string]string{
		get + `, "headers": {"X-Name": "a\r\nX-Admin: 1"}`:                   "X-Name header holds a line break",
		get + `, "headers": {"a b": "c"}`:                                    "not a valid header name",
		get + `, "headers": {"host": "other.test"}`:                          "cannot be set",
		get + `, "headers": "a"`:                                             "with.headers must be an object",
		get + `, "output": "all"`:                                            "with.output must be",
		get + `, "headers": {"Content-Type": "image/png"}, "body": "no way"`: "base64",
		get + `, "headers": {"Content-Type": "text/xml"}, "body": {}`:        "must be a string",
		`"method": "g t", "endpoint": {"uri": "http://api.test"}`:            "not an HTTP method",
		`"method": null, "endpoint": {"uri": "http://api.test"}`:             "with.method",
		`"method": "get", "endpoint": {"uri": "api.test/x?k=1"}`:             `"api.test/x" must start with http://`,
		`"method": "get", "endpoint": {"uri": "http://u:p@api.test:x/"}`:     `"…@api.test:x/" has no valid host`,
	} {
		calltest.WantError(t, task, calltest.Call(t, `{`+with+`}`), 400, want)
	}
}
