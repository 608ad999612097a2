// Package outbound is the one way out: every call that a workflow causes goes through a Client,
// which applies the egress policy, credentials and limits, and turns failures into problems.
package outbound

import (
	"context"
	"net/http"
	"sync"
	"time"

	lru "github.com/hashicorp/golang-lru/v2"

	"github.com/light-workflow/light-workflow/internal/egress"
	"github.com/light-workflow/light-workflow/internal/limits"
	"github.com/light-workflow/light-workflow/internal/problem"
)

const (
	defaultTimeLimit = time.Minute
	pools            = 1024
	idlePerHost      = 256
	idlePerPool      = 1024
	idleTime         = 50 * time.Second // under the 60 s after which many load balancers hang up
	headerBytes      = 256 << 10
)

// Config sets up a Client.
type Config struct {
	Egress egress.Config
	// Limits are the defaults if zero.
	Limits limits.Limits
	// Credentials may be nil, and then a call with an authentication policy is refused.
	Credentials Credentials
}

// Client makes the calls of all tenants, from many goroutines.
type Client struct {
	policy      *egress.Policy
	limits      limits.Limits
	credentials Credentials

	making sync.Mutex
	pools  *lru.Cache[poolKey, *http.Transport]
}

// poolKey keeps a connection with the tenant whose policy let it open, and with the TLS identity it showed.
type poolKey struct{ tenant, tls string }

// New fails if the egress policy is written wrongly.
func New(config Config) (*Client, error) {
	policy, err := egress.New(config.Egress)
	if err != nil {
		return nil, err
	}
	if config.Limits == (limits.Limits{}) {
		config.Limits = limits.Default()
	}
	c := &Client{policy: policy, limits: config.Limits, credentials: config.Credentials}
	c.pools, err = lru.NewWithEvict(pools, func(_ poolKey, pool *http.Transport) { pool.CloseIdleConnections() })
	return c, err
}

// Limits are those that the client holds responses to.
func (c *Client) Limits() limits.Limits { return c.limits }

// Close hangs up the connections that are not in use.
func (c *Client) Close() { c.pools.Purge() }

func (c *Client) pool(tenant string, credential Credential) *http.Transport {
	key := poolKey{tenant, credential.TLSKey}
	c.making.Lock()
	defer c.making.Unlock()
	pool, ok := c.pools.Get(key)
	if !ok {
		// It has no Proxy: a proxy would dial on our behalf, out of the policy's sight.
		pool = &http.Transport{
			DialContext:            c.policy.For(tenant).DialContext,
			TLSClientConfig:        credential.TLS.Clone(),
			ForceAttemptHTTP2:      true,
			TLSHandshakeTimeout:    30 * time.Second,
			MaxIdleConns:           idlePerPool,
			MaxIdleConnsPerHost:    idlePerHost,
			IdleConnTimeout:        idleTime,
			MaxResponseHeaderBytes: headerBytes,
		}
		c.pools.Add(key, pool)
	}
	return pool
}

// Fetch gets a URL for a tenant, without credentials, following redirects.
func (c *Client) Fetch(ctx context.Context, tenant, uri string) ([]byte, error) {
	response, err := c.Get(ctx, ForTenant(tenant), uri)
	if err != nil {
		return nil, err
	}
	return response.Body, nil
}

// Get gets a URL, following redirects. Any status but a success is an error.
func (c *Client) Get(ctx context.Context, caller Caller, uri string) (*Response, error) {
	target, err := ParseURL(uri)
	if err != nil {
		return nil, err
	}
	session, err := c.Open(ctx, caller, target)
	if err != nil {
		return nil, err
	}
	response, err := session.Do(ctx, Request{Method: http.MethodGet, URL: target, Follow: true})
	if err != nil {
		return nil, err
	}
	if !response.OK() {
		return nil, response.Problem()
	}
	return response, nil
}

// WithTimeLimit gives ctx the default time limit of a call, unless it has a deadline.
func WithTimeLimit(ctx context.Context) (context.Context, context.CancelFunc) {
	if _, ok := ctx.Deadline(); ok {
		return ctx, func() {}
	}
	return context.WithTimeout(ctx, defaultTimeLimit)
}

// TooLarge is the error for a reply that passes the limit on one value.
func (c *Client) TooLarge(from string) *problem.Problem {
	return problem.Limit("the response from %s is larger than the limit on one value, %d bytes", from, c.limits.ValueBytes)
}
