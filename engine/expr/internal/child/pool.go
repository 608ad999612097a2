package child

import (
	"context"
	"errors"
	"runtime"
	"slices"
	"sync"
	"time"

	"github.com/light-workflow/light-workflow/internal/problem"
)

// Pool starts children as they are needed, and stops those that go unused.
type Pool struct {
	time     time.Duration
	memory   int
	idleTime time.Duration
	turns    chan struct{} // holds one element for each call under way
	open     context.Context
	shut     context.CancelFunc

	mu   sync.Mutex
	idle []*process // the last was used last
}

// NewPool returns a pool that gives each call that much time, and each child that much memory.
func NewPool(duration time.Duration, memory int) *Pool {
	p := &Pool{time: duration, memory: memory, idleTime: 30 * time.Second}
	p.turns = make(chan struct{}, min(max(runtime.GOMAXPROCS(0), 2), 8))
	p.open, p.shut = context.WithCancel(context.Background())
	return p
}

// Call waits for a turn, and has a child answer the request. The error is ctx's, or a problem.
func (p *Pool) Call(ctx context.Context, request []byte) ([]byte, error) {
	select {
	case p.turns <- struct{}{}:
		defer func() { <-p.turns }()
	case <-ctx.Done():
		return nil, ctx.Err()
	}
	for {
		child, reused, err := p.take()
		if err != nil {
			return nil, cannotStart(err)
		}
		answer, err := child.call(ctx, request, p.time)
		switch {
		case err == nil:
			p.put(child)
			return answer, nil
		case !errors.Is(err, errGone):
			return nil, err
		case !reused:
			return nil, cannotStart(err)
		}
	}
}

func cannotStart(err error) error {
	return problem.Runtime.New("it needs a process of its own, and none could be started: %v", err)
}

func (p *Pool) take() (child *process, reused bool, err error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if last := len(p.idle) - 1; last >= 0 {
		child, p.idle = p.idle[last], p.idle[:last]
		child.idle.Stop()
		return child, true, nil
	}
	child, err = spawn(p.open, p.memory)
	return child, false, err
}

func (p *Pool) put(child *process) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.idle = append(p.idle, child)
	child.idle = time.AfterFunc(p.idleTime, func() { p.retire(child) })
}

// retire stops a child, unless it has been taken since.
func (p *Pool) retire(child *process) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if i := slices.Index(p.idle, child); i >= 0 {
		p.idle = slices.Delete(p.idle, i, i+1)
		child.stop()
	}
}

// Close stops every child. Calls under way, and later ones, fail.
func (p *Pool) Close() {
	p.shut()
	p.mu.Lock()
	defer p.mu.Unlock()
	for _, child := range p.idle {
		child.idle.Stop()
		child.stop()
	}
	p.idle = nil
}
