package outbound

import (
	"io"
	"net/http"
	"slices"
	"strings"

	"golang.org/x/net/http/httpguts"

	"github.com/light-workflow/light-workflow/internal/tracing"
)

// RoundTrip sends one request. The response's body is decompressed and bounded, and its Request is
// what was sent, with the URL before service mapping and the session's credential masked.
func (s *Session) RoundTrip(original *http.Request) (*http.Response, error) {
	ctx, cancel := WithTimeLimit(original.Context())
	request := original.Clone(ctx)
	s.stamp(request)

	var credential Credential
	if s.stayedHome(original) {
		credential = s.credential
	} else {
		keepHarmlessHeaders(request.Header)
	}
	next := roundTripper(func(r *http.Request) (*http.Response, error) { return s.transmit(r, credential) })

	var response *http.Response
	var err error
	if credential.Send == nil {
		response, err = next(request)
	} else {
		response, err = credential.Send(request.Clone(ctx), next)
	}
	if err != nil {
		cancel()
		return nil, err
	}
	if response.StatusCode == http.StatusSwitchingProtocols {
		cancel() // the connection is the caller's now, and outlives the request
	} else {
		response.Body = &closeHook{response.Body, cancel}
	}
	hideCredentials(response, request)
	return response, nil
}

// stamp adds the caller's headers. The request's own win.
func (s *Session) stamp(request *http.Request) {
	if request.Header == nil {
		request.Header = http.Header{}
	}
	add := func(name, text string) {
		if _, own := request.Header[name]; !own && text != "" {
			request.Header[name] = []string{HeaderText(text)}
		}
	}
	if request.Method != http.MethodGet && request.Method != http.MethodHead {
		add("Idempotency-Key", s.caller.Key)
	}
	add("X-Correlation-Id", s.caller.CorrelationID)
	add("Traceparent", s.caller.TraceParent)
	add("User-Agent", "light-workflow")
	for name, text := range passedOnTo(request) {
		add(name, text)
	}
}

// HeaderText makes text fit for a header, so that an odd correlation id does not fail every call.
func HeaderText(text string) string {
	if httpguts.ValidHeaderFieldValue(text) {
		return text
	}
	return escape(text, "")
}

// transmit puts a request on the wire, at the place that its host is mapped to.
func (s *Session) transmit(request *http.Request, credential Credential) (*http.Response, error) {
	wire := *request
	wire.URL, wire.Host = s.guard.Route(request.URL), ""
	wire.Header = withoutReplay(request.Header)
	span := s.trace(&wire)
	response, err := s.client.pool(s.caller.Principal.Tenant, credential).RoundTrip(&wire)
	if err != nil {
		span.End(http.StatusServiceUnavailable)
		return nil, err
	}
	span.End(response.StatusCode)
	response.Request = request
	if base := s.guard.Service(request.URL); base != nil {
		unrouteLocation(response, wire.URL, base)
	}
	if response.StatusCode != http.StatusSwitchingProtocols {
		s.client.boundBody(response)
	}
	return response, nil
}

// trace begins a request's span, which lasts until the response's headers, and makes it the parent
// of the service's. A traceparent that the workflow wrote itself is left alone.
func (s *Session) trace(wire *http.Request) (span tracing.Span) {
	parent := s.caller.TraceParent
	if tracing.On() && parent != "" && wire.Header.Get("Traceparent") == parent {
		span = tracing.Begin(parent, "HTTP", tracing.Calling, "http.request.method", wire.Method)
		wire.Header = wire.Header.Clone()
		wire.Header.Set("Traceparent", span.Header(parent))
	}
	return span
}

// withoutReplay spells the idempotency headers in lower case. Go's transport looks for the usual
// spelling, and on finding it sends the request again if a reused connection drops, though the
// service may have acted and may ignore the key. Whether to try again is the workflow's decision.
func withoutReplay(header http.Header) http.Header {
	for _, name := range []string{"Idempotency-Key", "X-Idempotency-Key"} {
		if values, ok := header[name]; ok {
			header = header.Clone()
			delete(header, name)
			header[strings.ToLower(name)] = values
		}
	}
	return header
}

// hideCredentials makes plain, the request before it had a credential, the response's Request. It also
// masks credentials in the body of a failure, where services like to quote what they turned down.
func hideCredentials(response *http.Response, plain *http.Request) {
	failed := response.StatusCode >= http.StatusBadRequest
	var secrets []string
	for name, values := range response.Request.Header {
		added := !slices.Equal(values, plain.Header[name])
		if failed && (added || IsCredentialHeader(name)) {
			secrets = append(secrets, values...)
		}
		if added {
			plain.Header[name] = []string{Masked}
		}
	}
	response.Request = plain
	if len(secrets) == 0 {
		return
	}
	body, _ := io.ReadAll(response.Body) // the status matters more than the end of its explanation
	_ = response.Body.Close()
	text := Hide(string(body), secrets)
	response.Body, response.ContentLength = io.NopCloser(strings.NewReader(text)), int64(len(text))
}

// Hide masks, in what a service sent, the credentials that it was sent in these header values.
func Hide(text string, values []string) string {
	const shortest = 8 // anything shorter would match by chance
	for _, header := range values {
		if token := header[strings.LastIndexByte(header, ' ')+1:]; len(token) >= shortest {
			text = strings.ReplaceAll(text, token, Masked)
		}
	}
	return text
}
