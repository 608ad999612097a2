package main

import (
	"io"
	"net"
	"sync"
)

// relay passes connections on, and can drop them all. It stands for a network, or a load balancer.
type relay struct {
	net.Listener
	open sync.Map
}

func newRelay(network, address string, dial func() (net.Conn, error)) (*relay, error) {
	listener, err := net.Listen(network, address)
	if err != nil {
		return nil, err
	}
	r := &relay{Listener: listener}
	go func() {
		for near, err := r.Accept(); err == nil; near, err = r.Accept() {
			go r.pass(near, dial)
		}
	}()
	return r, nil
}

func (r *relay) pass(near net.Conn, dial func() (net.Conn, error)) {
	defer near.Close()
	far, err := dial()
	if err != nil {
		return
	}
	r.open.Store(near, nil)
	defer r.open.Delete(near)
	go func() {
		_, _ = io.Copy(far, near) // however it ends, so does the connection
		_ = far.Close()
	}()
	_, _ = io.Copy(near, far)
}

func (r *relay) dropAll() {
	for conn := range r.open.Range {
		_ = conn.(net.Conn).Close()
	}
}
