// Package client declares the API's operations, and calls them. The server is built on these same
// declarations.
//
//	c, err := client.New("https://workflows.example.com", token, nil)
//	instance, err := client.Start.Call(ctx, c, client.StartParams{Name: "shop.order", Wait: "PT30S"})
//
// A field of type any holds users' JSON. In a result it is nil, bool, string, int, *big.Int,
// float64, []any or map[string]any, so integers are exact. In params it is whatever encoding/json
// can write.
package client

import (
	"context"
	"errors"
	"fmt"
	"io"
	"mime"
	"net/http"
	"net/url"
	"strings"

	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/value"
)

// maxReply bounds a reply, and one event of a stream.
const maxReply = 256 << 20

// Problem is an error in the form of RFC 9457. A refused call returns a *Problem.
type Problem = problem.Problem //nolint:errname // the RFC's word

// Client talks to one server with one token. Many goroutines can use it at once.
type Client struct {
	url, authorization string
	http               *http.Client
}

// New returns a client of the server at baseURL. A nil transport is the default one.
func New(baseURL, token string, transport http.RoundTripper) (*Client, error) {
	u, err := url.Parse(baseURL)
	if err != nil || u.Scheme != "http" && u.Scheme != "https" || u.Host == "" || u.RawQuery != "" || u.Fragment != "" {
		return nil, errors.New("the server's URL must look like https://host or http://host:port")
	}
	// A redirect would turn a POST into a GET, or carry the token elsewhere.
	stay := func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }
	return &Client{
		url:           strings.TrimRight(baseURL, "/"),
		authorization: "Bearer " + strings.TrimSpace(token),
		http:          &http.Client{Transport: transport, CheckRedirect: stay},
	}, nil
}

// send returns a response whose status is a success, or else the problem.
func (c *Client) send(ctx context.Context, method, path string, header http.Header, body io.Reader) (*http.Response, error) {
	request, err := http.NewRequestWithContext(ctx, method, c.url+path, body)
	if err != nil {
		return nil, err
	}
	request.Header = header
	header.Set("Authorization", c.authorization)
	response, err := c.http.Do(request)
	if err != nil {
		return nil, err
	}
	if response.StatusCode >= http.StatusMultipleChoices {
		defer response.Body.Close()
		return nil, refusal(response)
	}
	return response, nil
}

// refusal makes a problem of a proxy's own error page too.
func refusal(response *http.Response) *Problem {
	if kind, _, _ := mime.ParseMediaType(response.Header.Get("Content-Type")); kind == "application/problem+json" {
		var p Problem
		if v, err := readJSON(response.Body); err == nil && value.Into(v, &p) == nil && p.Status != 0 {
			return &p
		}
	}
	return problem.Refuse(response.StatusCode, "%s answered %s, and not as a Light Workflow server does: check the URL",
		response.Request.URL.Redacted(), response.Status)
}

func readJSON(body io.Reader) (any, error) {
	text, err := io.ReadAll(io.LimitReader(body, maxReply+1))
	if err != nil {
		return nil, err
	}
	if len(text) > maxReply {
		return nil, fmt.Errorf("it is longer than %d bytes", maxReply)
	}
	return value.Decode(text)
}
