package sandbox

import (
	"context"
	"io"
	"log"
	"net"
	"net/http"
	"net/http/httputil"
	"time"

	"golang.org/x/net/netutil"

	"github.com/light-workflow/light-workflow/internal/problem"
)

const maxProxyConnections = 256

// proxy is a sandbox's only way out: plain HTTP, and CONNECT for all else.
type proxy struct {
	dial  func(ctx context.Context, network, address string) (net.Conn, error)
	plain *httputil.ReverseProxy
}

func serveProxy(listener net.Listener, dial func(context.Context, string, string) (net.Conn, error)) (stop func()) {
	life, end := context.WithCancel(context.Background())
	quiet, transport := log.New(io.Discard, "", 0), &http.Transport{DialContext: dial, DisableCompression: true}
	server := &http.Server{
		Handler: proxy{dial, &httputil.ReverseProxy{
			Rewrite:   func(r *httputil.ProxyRequest) { r.Out.URL.RawQuery = r.In.URL.RawQuery },
			Transport: transport, ErrorHandler: refuse, ErrorLog: quiet,
		}},
		BaseContext: func(net.Listener) context.Context { return life }, ReadHeaderTimeout: time.Minute, ErrorLog: quiet,
	}
	go func() { _ = server.Serve(netutil.LimitListener(listener, maxProxyConnections)) }() // it ends at stop
	return func() {
		end()
		_ = server.Close() // its clients are dead
		transport.CloseIdleConnections()
	}
}

func (p proxy) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	if r.Method != http.MethodConnect {
		p.plain.ServeHTTP(w, r)
		return
	}
	far, err := p.dial(r.Context(), "tcp", r.Host)
	if err != nil {
		refuse(w, r, err)
		return
	}
	defer far.Close()
	near, buffered, err := http.NewResponseController(w).Hijack()
	if err != nil {
		return
	}
	defer near.Close()
	defer context.AfterFunc(r.Context(), func() { _ = far.Close() })()
	// A failure on either side ends the tunnel, and that is all that either can be told.
	_, _ = io.WriteString(near, "HTTP/1.1 200 Connection established\r\n\r\n")
	go func() {
		_, _ = io.Copy(far, io.MultiReader(io.LimitReader(buffered, int64(buffered.Reader.Buffered())), near))
		if tcp, ok := far.(*net.TCPConn); ok {
			_ = tcp.CloseWrite()
		}
	}()
	_, _ = io.Copy(near, far)
}

func refuse(w http.ResponseWriter, _ *http.Request, err error) {
	status := http.StatusBadGateway
	if problem.HasStatus(err, http.StatusForbidden) {
		status = http.StatusForbidden
	}
	http.Error(w, err.Error(), status)
}
