package models

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"strings"
	"time"

	"github.com/light-workflow/light-workflow/internal/outbound"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/value"
)

// statusOverloaded is Anthropic's own spelling of 503.
const statusOverloaded = 529

func (r Router) try(ctx context.Context, caller outbound.Caller, target Target, timeout time.Duration, request Request) (Reply, *problem.Problem) {
	ctx, cancel := context.WithTimeout(ctx, timeout)
	defer cancel()
	key, failure := keyOf(target, caller.Secrets[target.Secret])
	if failure != nil {
		return Reply{}, failure
	}
	base, err := outbound.ParseURL(target.BaseURL)
	if err != nil {
		return Reply{}, problem.From(err)
	}
	// The caller's idempotency key is left out: it would be the same for requests that differ.
	session, err := r.Outbound.Open(ctx, outbound.Caller{Principal: caller.Principal, TraceParent: caller.TraceParent}, base)
	if err != nil {
		return Reply{}, problem.From(err)
	}
	if !target.StructuredOutput {
		request.Schema = nil
	}
	line := &line{session: session, key: key}
	reply, err := r.Driver(ctx, Connection{Target: target, Key: key, HTTP: &http.Client{Transport: line}}, request)
	if err == nil && reply.Finish != "" {
		reply.Role = Assistant
		return reply, nil
	}
	named := *line.explain(ctx, err, base)
	named.Detail = key.hide(fmt.Sprintf("%s at the provider %s: %s", target.Model, target.Provider, named.Detail))
	return Reply{}, &named
}

func keyOf(target Target, secret any) (Key, *problem.Problem) {
	var key Key
	switch text, isText := secret.(string); {
	case target.Secret == "":
		return key, nil
	case secret == nil:
		return key, problem.Configuration.New("the provider %s needs the secret %q, which is not set, or not granted to model routes", target.Provider, target.Secret)
	case isText:
		key.APIKey = strings.TrimSpace(text)
	case value.Into(secret, &key) != nil:
		key = Key{}
	}
	if key.APIKey == "" && (target.Type != Bedrock || key.AccessKeyID == "" || key.SecretAccessKey == "") {
		return key, problem.Configuration.New("the secret %q must be an API key, or for Bedrock {accessKeyId, secretAccessKey, sessionToken}", target.Secret)
	}
	return key, nil
}

func (k Key) hide(text string) string {
	for _, part := range []string{k.APIKey, k.SecretAccessKey, k.SessionToken, k.AccessKeyID} {
		if part != "" {
			text = strings.ReplaceAll(text, part, outbound.Masked)
		}
	}
	return text
}

// line carries one try, and keeps what went wrong on it, which each SDK would wrap in its own way.
type line struct {
	session *outbound.Session
	key     Key
	broken  error
}

func (l *line) RoundTrip(request *http.Request) (*http.Response, error) {
	response, err := l.session.RoundTrip(request)
	if err == nil && response.StatusCode/100 == 2 {
		response.Body = &watchedBody{response.Body, l}
		return response, nil
	}
	if l.broken = err; err == nil {
		defer response.Body.Close()
		l.broken = l.refusal(response)
	}
	return nil, l.broken
}

func (l *line) refusal(response *http.Response) *problem.Problem {
	failed := outbound.Response{Status: response.StatusCode, Header: response.Header, Request: response.Request}
	if failed.Status == statusOverloaded {
		failed.Status = http.StatusServiceUnavailable
	}
	// Providers quote part of a key that they turn down, and a part cannot be found to be hidden.
	if failed.Status != http.StatusUnauthorized && failed.Status != http.StatusForbidden {
		body, _ := io.ReadAll(response.Body) // the status matters more than the end of its explanation
		failed.Body = []byte(l.key.hide(string(body)))
	}
	p := failed.Problem()
	if message, ok := value.At(failed.Excerpt(), "error", "message").(string); ok {
		p.Detail += fmt.Sprintf(": %.300s", message)
	}
	return p
}

// explain makes a problem of a driver's error, which is nil for a reply that never said it had ended.
func (l *line) explain(ctx context.Context, err error, base *url.URL) *problem.Problem {
	switch {
	case l.broken != nil:
		return problem.From(outbound.Classify(ctx, l.broken, base))
	case ctx.Err() != nil:
		return problem.From(outbound.Classify(ctx, ctx.Err(), base))
	case err == nil:
		return problem.Connection("the reply from %s broke off before its end", outbound.Describe(base))
	case problem.As(err) != nil:
		return problem.As(err)
	}
	return problem.Protocol(nil, nil, "%s did not send a model's reply: %.300s", outbound.Describe(base), l.key.hide(err.Error()))
}

type watchedBody struct {
	io.ReadCloser
	line *line
}

func (b *watchedBody) Read(p []byte) (int, error) {
	n, err := b.ReadCloser.Read(p)
	if err != nil && !errors.Is(err, io.EOF) {
		b.line.broken = err
	}
	return n, err
}
