package api

import (
	"io"
	"net/http"
	"time"

	"github.com/light-workflow/light-workflow/internal/fair"
	"github.com/light-workflow/light-workflow/internal/identity"
	"github.com/light-workflow/light-workflow/internal/problem"
)

const (
	// DefaultRequests is Config.MaxRequests if that is zero.
	DefaultRequests = 8192
	// largeBodies is how many bodies of the largest size a node holds at once.
	largeBodies = 16
	// smallBody is the size up to which a body counts only as a request.
	smallBody = 16 << 10
)

// gate bounds the requests, streams and sockets that are open on a node, and the bytes of their
// bodies. Tenants share both fairly.
type gate struct {
	requests, bytes *fair.Shares
	largest         int
}

func newGate(requests, largest int) *gate {
	return &gate{fair.New(requests), fair.New(largeBodies * largest), largest}
}

// enter counts a request until leave is called.
func (g *gate) enter(who identity.Principal, r *http.Request) (leave func(), err error) {
	body := &countedBody{ReadCloser: r.Body, gate: g, key: who.Tenant}
	if who.Has(identity.Runner) {
		body.key += "\x00runners" // a flood of their own tenant's must not cost them their leases
	}
	if !g.requests.Take(body.key, 1) {
		return nil, overloaded("requests")
	}
	if r.ContentLength < 0 || r.ContentLength > smallBody {
		r.Body = body
	}
	return func() {
		g.requests.Give(body.key, 1)
		if body.counted > 0 {
			g.bytes.Give(body.key, body.counted)
		}
	}, nil
}

// countedBody counts bytes as they come, up to the size of the largest JSON body. Only uploads go
// past that, and a single one of those must not be refused for its own size.
type countedBody struct {
	io.ReadCloser
	gate    *gate
	key     string
	counted int
}

func (b *countedBody) Read(p []byte) (int, error) {
	n, err := b.ReadCloser.Read(p)
	if more := min(n, b.gate.largest-b.counted); more > 0 {
		if !b.gate.bytes.Take(b.key, more) {
			return 0, overloaded("large requests")
		}
		b.counted += more
	}
	return n, err
}

func overloaded(what string) error {
	return problem.TooMany("this tenant has as many %s open as this node has room for", what).RetryIn(time.Second)
}
