package keyring

import (
	"crypto/rand"
	"encoding/base64"
	"encoding/hex"
	"errors"
	"fmt"
	"strconv"
	"strings"
)

// KeySize is the length of a master key, in bytes.
const KeySize = 32

// ErrWrongKey says that none of the master keys opens what the database holds.
var ErrWrongKey = errors.New("the master key is not the one that this database uses: " +
	"set LIGHT_WORKFLOW_KEY to that key or, to change keys, put it in LIGHT_WORKFLOW_OLD_KEYS until you have rotated")

// NewKey makes a random master key.
func NewKey() []byte { return random(KeySize) }

// ParseKey reads a master key in base64. Its error never quotes the text.
func ParseKey(text string) ([]byte, error) {
	text = strings.NewReplacer("-", "+", "_", "/").Replace(strings.TrimRight(strings.TrimSpace(text), "="))
	key, err := base64.RawStdEncoding.DecodeString(text)
	if err != nil {
		return nil, errors.New("the master key is not base64: make one with `openssl rand -base64 32`")
	}
	return key, checkSize(key)
}

func checkSize(key []byte) error {
	if len(key) != KeySize {
		return fmt.Errorf("the master key has %d bytes and needs %d: make one with `openssl rand -base64 32`", len(key), KeySize)
	}
	return nil
}

// Wrapped is one generation's root key, encrypted with a master key.
type Wrapped struct {
	Generation int
	Root       []byte
}

// Masters are the master keys that a process was given. The first wraps, and any of them unwraps.
type Masters struct{ keys [][]byte }

// NewMasters checks the current master key and the old ones.
func NewMasters(current []byte, old ...[]byte) (Masters, error) {
	var m Masters
	for _, key := range append([][]byte{current}, old...) {
		if err := checkSize(key); err != nil {
			return Masters{}, err
		}
		m.keys = append(m.keys, derive(key, "master"))
	}
	return m, nil
}

// Fingerprints name the keys without giving them away. The current key's is first.
func (m Masters) Fingerprints() []string {
	prints := make([]string, len(m.keys))
	for i, key := range m.keys {
		prints[i] = hex.EncodeToString(derive(key, "fingerprint")[:8])
	}
	return prints
}

// First makes the generation that a new database starts with.
func (m Masters) First() Wrapped { return m.wrap(1, random(KeySize)) }

// Rotate returns the stored generations and, last, a new one, all wrapped with the current key.
func (m Masters) Rotate(stored []Wrapped) ([]Wrapped, error) {
	var rotated []Wrapped
	newest := 0
	for _, w := range stored {
		root, err := m.unwrap(w)
		if err != nil {
			return nil, err
		}
		rotated = append(rotated, m.wrap(w.Generation, root))
		newest = max(newest, w.Generation)
	}
	return append(rotated, m.wrap(newest+1, random(KeySize))), nil
}

// The number is bound in, so that an old root cannot be passed off as the newest.
func (m Masters) wrap(generation int, root []byte) Wrapped {
	return Wrapped{generation, encrypt(nil, derive(m.keys[0], "wrap"), root, strconv.Itoa(generation))}
}

func (m Masters) unwrap(w Wrapped) ([]byte, error) {
	for _, key := range m.keys {
		if root, err := decrypt(derive(key, "wrap"), w.Root, strconv.Itoa(w.Generation)); err == nil {
			return root, nil
		}
	}
	return nil, ErrWrongKey
}

func random(size int) []byte {
	b := make([]byte, size)
	rand.Read(b)
	return b
}
