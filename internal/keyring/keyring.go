// Package keyring signs and seals with keys that the database holds only wrapped by a master key.
//
// Root keys come in numbered generations. A MAC or a ciphertext begins with the number of its own,
// and new ones use the newest.
package keyring

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"sync"
	"sync/atomic"
)

// Keyring holds the generations that this process has unwrapped. It is safe for concurrent use.
type Keyring struct {
	masters Masters
	load    func(context.Context) ([]Wrapped, error)

	adding sync.Mutex
	known  atomic.Pointer[generations]
}

// generations is replaced and never changed, so that signing takes no lock.
type generations struct {
	byNumber map[int]*generation
	newest   *generation
}

type generation struct {
	number             int
	sign, seal, stable []byte
}

// Open unwraps the generations that load returns. load is called again whenever there may be new ones.
func Open(ctx context.Context, masters Masters, load func(context.Context) ([]Wrapped, error)) (*Keyring, error) {
	k := &Keyring{masters: masters, load: load}
	k.known.Store(&generations{byNumber: map[int]*generation{}})
	if err := k.Reload(ctx); err != nil {
		return nil, err
	}
	if k.known.Load().byNumber[1] == nil {
		return nil, errors.New("the first key generation is missing: restore key_generations from a backup")
	}
	return k, nil
}

// Ephemeral makes a keyring of random keys that are stored nowhere.
func Ephemeral() *Keyring {
	k := &Keyring{load: func(context.Context) ([]Wrapped, error) { return nil, nil }}
	first := newGeneration(1, random(KeySize))
	k.known.Store(&generations{byNumber: map[int]*generation{1: first}, newest: first})
	return k
}

// Reload takes up new generations. If it fails, the keyring goes on with those that it has.
func (k *Keyring) Reload(ctx context.Context) error {
	stored, err := k.load(ctx)
	if err != nil {
		return fmt.Errorf("reading the keys: %w", err)
	}
	k.adding.Lock()
	defer k.adding.Unlock()
	next := *k.known.Load()
	next.byNumber = maps.Clone(next.byNumber)
	for _, w := range stored {
		if next.byNumber[w.Generation] != nil {
			continue
		}
		root, err := k.masters.unwrap(w)
		if err != nil {
			return err
		}
		g := newGeneration(w.Generation, root)
		next.byNumber[g.number] = g
		if next.newest == nil || g.number > next.newest.number {
			next.newest = g
		}
	}
	k.known.Store(&next)
	return nil
}

// find returns nil for a generation that the database does not have either.
func (k *Keyring) find(ctx context.Context, number int) (*generation, error) {
	if g := k.known.Load().byNumber[number]; g != nil {
		return g, nil
	}
	if err := k.Reload(ctx); err != nil {
		return nil, err
	}
	return k.known.Load().byNumber[number], nil
}

func newGeneration(number int, root []byte) *generation {
	return &generation{number: number, sign: derive(root, "sign"), seal: derive(root, "seal"), stable: derive(root, "stable")}
}
