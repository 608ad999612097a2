package outbound

import (
	"context"
	"net/http"
)

type passedOn struct{}

// PassOn adds headers to every request that is made under the context, whatever its protocol.
// A request's own win.
func PassOn(ctx context.Context, headers map[string]string) context.Context {
	return context.WithValue(ctx, passedOn{}, headers)
}

func passedOnTo(request *http.Request) map[string]string {
	headers, _ := request.Context().Value(passedOn{}).(map[string]string)
	return headers
}
