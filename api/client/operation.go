package client

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"net/http"

	"github.com/light-workflow/light-workflow/internal/limits"
	"github.com/light-workflow/light-workflow/internal/value"
)

// Operation is one thing that the API does, with params P and result R.
//
// A field of P is required unless its json tag says omitempty. Its other tags are huma's, such as
// doc, enum and maximum, and header, which names an HTTP header that can give it too. A string is
// short and holds no U+0000 unless it is tagged format:"text".
type Operation[P, R any] struct {
	// Method is the JSON-RPC method.
	Method string
	// Route is the REST route, such as "GET /v1/instances/{instanceId}". The params that are not in
	// the path go in the query of a GET or a DELETE, and in the body otherwise.
	Route   string
	Summary string
}

// None stands for no params, or no result.
type None struct{}

// Call performs the operation once. It does not try again.
func (o Operation[P, R]) Call(ctx context.Context, c *Client, params P) (R, error) {
	var result R
	body, err := o.request(params)
	if err != nil {
		return result, err
	}
	response, err := c.send(ctx, http.MethodPost, "/rpc", http.Header{"Content-Type": {"application/json"}}, bytes.NewReader(body))
	if err != nil {
		return result, err
	}
	defer response.Body.Close()

	var reply struct {
		Result *R `json:"result"`
		Error  struct {
			Data *Problem `json:"data"`
		} `json:"error"`
	}
	v, err := readJSON(response.Body)
	if err == nil {
		err = value.Into(v, &reply)
	}
	switch {
	case err != nil:
		return result, fmt.Errorf("the reply to %s cannot be read (is the server's URL right?): %w", o.Method, err)
	case reply.Error.Data != nil:
		return result, reply.Error.Data
	case reply.Result == nil:
		return result, fmt.Errorf("the reply to %s has no result: check the server's URL", o.Method)
	}
	return *reply.Result, nil
}

func (o Operation[P, R]) request(params P) ([]byte, error) {
	request := map[string]any{"jsonrpc": "2.0", "id": 1, "method": o.Method, "params": value.From(params)}
	// encoding/json would write a large float as an integer, so it gets only what is not a value yet.
	if v, err := value.NewMeter(limits.Default()).Admit(request); err == nil {
		return value.Encode(v), nil
	}
	body, err := json.Marshal(request)
	if err != nil {
		return nil, fmt.Errorf("the params of %s are not JSON: %w", o.Method, err)
	}
	return body, nil
}
