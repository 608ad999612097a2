package idle

import (
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"
)

type conn struct{ closed atomic.Bool }

func (c *conn) Close() error {
	c.closed.Store(true)
	return nil
}

func TestPool(t *testing.T) {
	t.Parallel()
	synctest.Test(t, func(t *testing.T) {
		var pool Pool[string, *conn]
		conns := make([]conn, capacity+1)
		for i := range conns {
			pool.Put("a", &conns[i])
		}
		synctest.Wait()
		if !conns[0].closed.Load() || conns[1].closed.Load() {
			t.Error("only the oldest should have made room")
		}
		if _, found := pool.Take("b"); found {
			t.Error("took a connection under another key")
		}
		taken, _ := pool.Take("a")
		if taken != &conns[capacity] {
			t.Fatal("did not take the newest")
		}
		time.Sleep(lifetime)
		synctest.Wait()
		if _, found := pool.Take("a"); found || !conns[1].closed.Load() || taken.closed.Load() {
			t.Error("all but the one in use should have expired")
		}
	})
}
