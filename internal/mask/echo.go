package mask

import (
	"context"
	"slices"
	"strings"
	"sync"

	"github.com/light-workflow/light-workflow/internal/problem"
)

// shortestEcho is the length below which a credential would match what a service says by chance.
const shortestEcho = 8

// Echoes are the credentials that one task sent and that its workflow never had, such as a token that
// was fetched for it. A service may send them back, so they are hidden before anything is recorded.
// The nil Echoes keeps and hides nothing.
type Echoes struct {
	mu   sync.Mutex
	sent []any
}

type echoesKey struct{}

// WatchEchoes returns a context for one task, whose calls add to the Echoes.
func WatchEchoes(ctx context.Context) (context.Context, *Echoes) {
	e := &Echoes{}
	return context.WithValue(ctx, echoesKey{}, e), e
}

// EchoesOf returns those of the task that ctx is for, or nil.
func EchoesOf(ctx context.Context) *Echoes {
	e, _ := ctx.Value(echoesKey{}).(*Echoes)
	return e
}

// Add notes a credential that is about to be sent.
func (e *Echoes) Add(text string) {
	if e == nil || len(text) < shortestEcho {
		return
	}
	e.mu.Lock()
	defer e.mu.Unlock()
	if !slices.Contains(e.sent, any(text)) {
		e.sent = append(e.sent, text)
	}
}

func (e *Echoes) list() []any {
	if e == nil {
		return nil
	}
	e.mu.Lock()
	defer e.mu.Unlock()
	return e.sent
}

// Mask hides what has been sent so far.
func (e *Echoes) Mask() *Mask { return New(e.list()) }

// Problem is Mask().Problem, and also hides a credential that was cut short with the detail.
func (e *Echoes) Problem(p *problem.Problem) *problem.Problem {
	sent := e.list()
	p = New(sent).Problem(p)
	for _, credential := range sent {
		text := credential.(string)
		if at := strings.LastIndex(p.Detail, text[:shortestEcho]); at >= 0 && strings.HasPrefix(text, p.Detail[at:]) {
			p.Detail = p.Detail[:at] + Hidden
		}
	}
	return p
}
