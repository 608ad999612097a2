// Package journal turns an instance's events and state into stored bytes and back: it packs them so
// that a large value is stored once, seals them if the instance is sealed, and chains the commits.
// docs/history.md gives the format.
package journal

import (
	"context"
	"crypto/cipher"
	"errors"
	"fmt"

	"github.com/light-workflow/light-workflow/engine/machine"
	"github.com/light-workflow/light-workflow/internal/record"
	"github.com/light-workflow/light-workflow/internal/value"
)

// format is the version of commit and snapshot bodies.
const format = 1

// Keys signs and seals with keys that the database does not hold in the clear.
type Keys interface {
	Sign(message []byte) (mac []byte)
	// Verify returns false for a MAC that Sign did not make, and an error if it cannot tell.
	Verify(ctx context.Context, message, mac []byte) (bool, error)
	// Seal encrypts. Open needs the same label.
	Seal(plain []byte, label string) []byte
	Open(ctx context.Context, sealed []byte, label string) ([]byte, error)
}

// Storage is where a journal reads.
type Storage interface {
	// Commits returns, in order, at most limit commits whose Last is above after.
	Commits(ctx context.Context, ref record.Ref, after int64, limit int) ([]record.Commit, error)
	// Payloads leaves out those that it does not have.
	Payloads(ctx context.Context, ref record.Ref, hashes []record.Hash) ([]record.Payload, error)
}

// DamageError says that what is stored is not what was written.
type DamageError struct {
	// Seq is the first event that cannot be trusted.
	Seq    int64
	Detail string
}

func (e *DamageError) Error() string { return e.Detail }

func damage(seq int64, format string, args ...any) error {
	return &DamageError{Seq: seq, Detail: fmt.Sprintf(format, args...)}
}

// AsDamage returns the DamageError in err's chain, or nil.
func AsDamage(err error) *DamageError {
	found, _ := errors.AsType[*DamageError](err)
	return found
}

// Journal is one instance's. It is for one goroutine at a time, and it takes what it has written to
// be stored: after an append that failed, open another.
type Journal struct {
	// Folded, if set, sees each event that Load or Replay has applied.
	Folded func(*machine.State, machine.Event)

	ref     record.Ref
	keys    Keys
	storage Storage
	// cipher and hashKey are nil unless the instance is sealed.
	cipher  cipher.AEAD
	hashKey []byte

	// seq and mac are those of the last commit.
	seq  int64
	mac  []byte
	tail tail

	hashes value.Memo[record.Hash]
	stored map[record.Hash]bool
	fresh  []record.Payload
	// parts are the payloads read so far, and read counts their bytes.
	parts map[record.Hash]*part
	read  int
}

// Open returns the journal of an instance, placed before its first commit.
func Open(ctx context.Context, keys Keys, storage Storage, row record.Instance) (*Journal, error) {
	j := &Journal{ref: row.Ref, keys: keys, storage: storage}
	if row.Key == nil {
		return j, nil
	}
	key, err := keys.Open(ctx, row.Key, keyLabel(row.Ref))
	if err != nil {
		return nil, fmt.Errorf("opening the key of instance %s: %w", row.ID, err)
	}
	return j, j.useKey(key)
}
