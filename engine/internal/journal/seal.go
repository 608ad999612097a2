package journal

import (
	"crypto/aes"
	"crypto/cipher"
	"crypto/hmac"
	"crypto/rand"
	"crypto/sha256"
	"fmt"

	"github.com/light-workflow/light-workflow/internal/record"
)

// halfKey is the length of each of an instance key's halves: one encrypts, and one names payloads.
const halfKey = 32

// NewKey makes the key of a sealed instance, in the form that its row holds.
func NewKey(keys Keys, ref record.Ref) []byte {
	key := make([]byte, 2*halfKey)
	_, _ = rand.Read(key) // it never fails
	return keys.Seal(key, keyLabel(ref))
}

func keyLabel(ref record.Ref) string { return "instance " + ref.ID.String() + " " + ref.Tenant }

func (j *Journal) useKey(key []byte) error {
	if len(key) != 2*halfKey {
		return fmt.Errorf("the key of instance %s has %d bytes", j.ref.ID, len(key))
	}
	block, err := aes.NewCipher(key[:halfKey])
	if err != nil {
		return err
	}
	j.hashKey = key[halfKey:]
	j.cipher, err = cipher.NewGCMWithRandomNonce(block)
	return err
}

// seal returns bytes of its own, so the caller may reuse plain.
func (j *Journal) seal(plain []byte) []byte {
	if j.cipher == nil {
		return append([]byte(nil), plain...)
	}
	return j.cipher.Seal(nil, nil, plain, nil) //nolint:gosec // this cipher draws its own nonce
}

func (j *Journal) unseal(body []byte) ([]byte, error) {
	if j.cipher == nil {
		return body, nil
	}
	return j.cipher.Open(nil, nil, body, nil)
}

// hash names a payload. It is keyed in a sealed instance, where a plain hash would confirm a guess.
func (j *Journal) hash(plain []byte) record.Hash {
	if j.hashKey == nil {
		return sha256.Sum256(plain)
	}
	mac := hmac.New(sha256.New, j.hashKey)
	mac.Write(plain)
	return record.Hash(mac.Sum(nil))
}
