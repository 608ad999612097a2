package rpc

import (
	"context"
	"net/http"
	"net/url"
	"strings"
	"sync"
	"time"

	"github.com/coder/websocket"

	"github.com/light-workflow/light-workflow/api/internal/auth"
	"github.com/light-workflow/light-workflow/api/internal/registry"
	"github.com/light-workflow/light-workflow/api/internal/wire"
	"github.com/light-workflow/light-workflow/internal/problem"
)

// maxInFlight is how many of one socket's messages are worked on at once. The next is not read
// until one of them is answered.
const maxInFlight = 32

// Socket answers the messages of a WebSocket, until the request's context ends.
func (s Server) Socket(w http.ResponseWriter, r *http.Request, caller auth.Caller) error {
	if err := checkHandshake(w, r); err != nil {
		return err
	}
	conn, err := websocket.Accept(w, r, nil)
	if err != nil {
		return nil // Accept has answered.
	}
	defer func() { _ = conn.CloseNow() }()
	conn.SetReadLimit(int64(s.MaxMessage))
	socket{s.Registry, conn, caller}.serve(r.Context())
	return nil
}

// checkHandshake refuses as a problem what Accept would refuse in plain text.
func checkHandshake(w http.ResponseWriter, r *http.Request) error {
	if !strings.EqualFold(r.Header.Get("Upgrade"), "websocket") || !strings.Contains(strings.ToLower(r.Header.Get("Connection")), "upgrade") ||
		r.Header.Get("Sec-WebSocket-Version") != "13" || r.Header.Get("Sec-WebSocket-Key") == "" {
		w.Header().Set("Upgrade", "websocket")
		w.Header().Set("Sec-WebSocket-Version", "13")
		return problem.Refuse(http.StatusUpgradeRequired, "GET /rpc opens a WebSocket: for a single call use POST")
	}
	if origin := r.Header.Get("Origin"); origin != "" {
		if u, err := url.Parse(origin); err != nil || !strings.EqualFold(u.Host, r.Host) {
			return problem.Forbidden("a page from %.200q may not open a socket to this server", origin)
		}
	}
	return nil
}

type socket struct {
	registry *registry.Registry
	conn     *websocket.Conn
	caller   auth.Caller
}

func (s socket) serve(request context.Context) {
	// A read that is cancelled drops the connection without saying why, so the request's end is
	// left to watch.
	ctx, cancel := context.WithCancel(context.WithoutCancel(request))
	var working sync.WaitGroup
	defer working.Wait()
	defer cancel()
	working.Go(func() {
		defer cancel()
		s.watch(ctx, request.Done())
	})

	slots := make(chan struct{}, maxInFlight)
	for {
		_, message, err := s.conn.Read(ctx)
		if err != nil {
			return
		}
		slots <- struct{}{}
		working.Go(func() {
			defer func() { <-slots }()
			s.answer(ctx, message)
		})
	}
}

// watch keeps proxies from dropping a quiet socket, and closes it once its token has lapsed.
func (s socket) watch(ctx context.Context, leaving <-chan struct{}) {
	tick := time.NewTicker(wire.KeepAlive)
	defer tick.Stop()
	for {
		select {
		case <-ctx.Done():
			return
		case <-leaving:
			_ = s.conn.Close(websocket.StatusGoingAway, "the server is stopping")
			return
		case <-tick.C:
		}
		if problem.HasStatus(s.caller.Recheck(ctx), http.StatusUnauthorized) {
			s.expel()
			return
		}
		// A missing pong says nothing while every slot is taken, since nothing is read then. A peer
		// that has gone makes the write fail in the end, and with it the read.
		ping, cancel := context.WithTimeout(ctx, wire.KeepAlive/3)
		_ = s.conn.Ping(ping)
		cancel()
	}
}

func (s socket) answer(ctx context.Context, message []byte) {
	defer func() {
		if cause := recover(); cause != nil {
			_ = s.conn.Close(websocket.StatusInternalError, s.registry.Explain(ctx, "GET /rpc", registry.Panicked(cause)).Detail)
		}
	}()
	x := exchange{registry: s.registry, who: s.caller.Principal}
	if err := s.caller.Recheck(ctx); err != nil {
		x.refusal = s.registry.Explain(ctx, "GET /rpc", err)
	}
	if reply := x.answer(ctx, message); reply != nil {
		ctx, cancel := context.WithTimeout(ctx, wire.Patience)
		defer cancel()
		_ = s.conn.Write(ctx, websocket.MessageText, reply) // A failed write closes the socket.
	}
	if x.refusal != nil && x.refusal.Status == http.StatusUnauthorized {
		s.expel()
	}
}

func (s socket) expel() {
	_ = s.conn.Close(websocket.StatusPolicyViolation, "the token has expired or been revoked")
}
