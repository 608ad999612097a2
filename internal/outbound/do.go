package outbound

import (
	"bytes"
	"context"
	"io"
	"net/http"
	"net/url"

	"github.com/light-workflow/light-workflow/internal/problem"
)

// Request is an HTTP request whose body is in memory.
type Request struct {
	Method string
	URL    *url.URL
	Header http.Header
	Body   []byte
	// Follow says to follow redirects. Otherwise a redirect is the response.
	Follow bool
}

// Response is an HTTP response that has been read to its end.
type Response struct {
	Status int
	Header http.Header
	Body   []byte
	// Request is the last one sent, with the session's credential masked.
	Request *http.Request
}

// Do sends a request and reads the response, whatever its status. Its errors are classified.
func (s *Session) Do(ctx context.Context, r Request) (*Response, error) {
	ctx, cancel := WithTimeLimit(ctx)
	defer cancel()
	request, err := http.NewRequestWithContext(ctx, r.Method, "", bytes.NewReader(r.Body))
	if err != nil {
		return nil, problem.Validation.New("%q is not an HTTP method", r.Method)
	}
	request.URL = r.URL
	if r.Header != nil {
		request.Header = r.Header
	}
	client := http.Client{Transport: s, CheckRedirect: stay}
	if r.Follow {
		client.CheckRedirect = follow
	}
	response, err := client.Do(request)
	if err != nil {
		return nil, Classify(ctx, err, r.URL)
	}
	defer response.Body.Close()
	body, err := io.ReadAll(response.Body)
	if err != nil && response.StatusCode < http.StatusBadRequest { // a failure's status says more than its broken body
		return nil, Classify(ctx, err, r.URL)
	}
	return &Response{Status: response.StatusCode, Header: response.Header, Body: body, Request: response.Request}, nil
}

// OK reports whether the status is a success.
func (r *Response) OK() bool { return r.Status/100 == 2 }
