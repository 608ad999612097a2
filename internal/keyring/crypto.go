package keyring

import (
	"context"
	"crypto/aes"
	"crypto/cipher"
	"crypto/hkdf"
	"crypto/hmac"
	"crypto/sha256"
	"encoding/binary"
	"errors"
)

// ErrDamaged says that Seal did not make these bytes under this label.
var ErrDamaged = errors.New("sealed data has been changed, or belongs to something else")

// saltSize is that of the random bytes from which each ciphertext gets a key of its own. Under one
// key, random GCM nonces are safe for only 2^32 messages.
const saltSize = 16

// Sign returns the generation's number, as a varint, and an HMAC-SHA-256.
func (k *Keyring) Sign(message []byte) []byte { return k.known.Load().newest.mac(message) }

// Verify returns false for a MAC that Sign did not make, and an error if it cannot tell.
func (k *Keyring) Verify(ctx context.Context, message, mac []byte) (bool, error) {
	number, size := binary.Uvarint(mac)
	if size <= 0 {
		return false, nil
	}
	g, err := k.find(ctx, int(number))
	return g != nil && hmac.Equal(mac, g.mac(message)), err
}

// Seal returns the generation's number, a salt, and plain under AES-256-GCM. Open needs the same label.
func (k *Keyring) Seal(plain []byte, label string) []byte {
	g := k.known.Load().newest
	header := append(g.prefix(), random(saltSize)...)
	return encrypt(header, derive(g.seal, string(header)), plain, label)
}

// Open undoes Seal.
func (k *Keyring) Open(ctx context.Context, sealed []byte, label string) ([]byte, error) {
	number, size := binary.Uvarint(sealed)
	if size <= 0 || len(sealed) < size+saltSize {
		return nil, ErrDamaged
	}
	g, err := k.find(ctx, int(number))
	if err != nil {
		return nil, err
	}
	if g == nil {
		return nil, ErrDamaged
	}
	header, body := sealed[:size+saltSize], sealed[size+saltSize:]
	plain, err := decrypt(derive(g.seal, string(header)), body, label)
	if err != nil {
		return nil, ErrDamaged
	}
	return plain, nil
}

// Index is a keyed hash for look-ups. It is the same on every node, and after every rotation.
func (k *Keyring) Index(purpose string, message []byte) []byte {
	return appendHMAC(nil, derive(k.stable(), "index "+purpose), message)
}

// Derive returns a 32-byte secret for one purpose. It is the same on every node, and after every rotation.
func (k *Keyring) Derive(purpose string) []byte { return derive(k.stable(), "secret "+purpose) }

func (k *Keyring) stable() []byte { return k.known.Load().byNumber[1].stable }

func (g *generation) prefix() []byte { return binary.AppendUvarint(nil, uint64(g.number)) }

func (g *generation) mac(message []byte) []byte { return appendHMAC(g.prefix(), g.sign, message) }

func appendHMAC(out, key, message []byte) []byte {
	h := hmac.New(sha256.New, key)
	h.Write(message)
	return h.Sum(out)
}

func derive(key []byte, purpose string) []byte {
	return must(hkdf.Expand(sha256.New, key, "light-workflow "+purpose, KeySize))
}

// encrypt appends to out.
func encrypt(out, key, plain []byte, label string) []byte {
	return gcm(key).Seal(out, nil, plain, []byte(label)) //nolint:gosec // this AEAD draws its own random nonce
}

func decrypt(key, sealed []byte, label string) ([]byte, error) {
	return gcm(key).Open(nil, nil, sealed, []byte(label))
}

func gcm(key []byte) cipher.AEAD { return must(cipher.NewGCMWithRandomNonce(must(aes.NewCipher(key)))) }

// must is for calls that fail only on a wrong key size, which is fixed here.
func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}
