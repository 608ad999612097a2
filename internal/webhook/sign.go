package webhook

import (
	"crypto/hmac"
	"crypto/rand"
	"crypto/sha256"
	"encoding/base64"
	"strings"

	"github.com/light-workflow/light-workflow/internal/problem"
)

const (
	secretPrefix = "whsec_"
	// The specification's bounds on a key.
	shortestKey, longestKey = 24, 64
)

// NewSecret makes a secret, in the form that receivers' libraries take.
func NewSecret() string {
	key := make([]byte, sha256.Size)
	rand.Read(key)
	return secretPrefix + base64.StdEncoding.EncodeToString(key)
}

// ParseSecret returns the key in a secret.
func ParseSecret(secret string) ([]byte, error) {
	encoded, prefixed := strings.CutPrefix(secret, secretPrefix)
	key, err := base64.StdEncoding.DecodeString(encoded)
	if !prefixed || err != nil || len(key) < shortestKey || len(key) > longestKey {
		return nil, problem.Invalid("secret must be %s and then %d to %d bytes in base64; leave it out to have one made",
			secretPrefix, shortestKey, longestKey)
	}
	return key, nil
}

// Sign returns the value of the webhook-signature header.
func Sign(key []byte, id, timestamp string, body []byte) string {
	mac := hmac.New(sha256.New, key)
	mac.Write([]byte(id + "." + timestamp + "."))
	mac.Write(body)
	return "v1," + base64.StdEncoding.EncodeToString(mac.Sum(nil))
}
