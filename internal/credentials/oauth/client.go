package oauth

import (
	"cmp"
	"crypto/ecdsa"
	"crypto/ed25519"
	"crypto/rand"
	"crypto/rsa"
	"crypto/x509"
	"encoding/base64"
	"encoding/pem"
	"net/http"
	"net/url"
	"time"

	"github.com/go-jose/go-jose/v4"
	"github.com/go-jose/go-jose/v4/jwt"

	"github.com/light-workflow/light-workflow/internal/problem"
)

// Client is who asks for tokens.
type Client struct {
	ID             string `json:"id"`
	Authentication string `json:"authentication"`
	Secret         string `json:"secret"`
	// Assertion is a JWT that was signed elsewhere. With Key, in PEM, one is signed for each request.
	Assertion string `json:"assertion"`
	Key       string `json:"key"`
	KeyID     string `json:"keyId"`
}

// prove adds to a request what says who the client is. audience is that of an assertion.
func (c Client) prove(form url.Values, header http.Header, audience string) (err error) {
	method := cmp.Or(c.Authentication, "client_secret_post")
	if c.ID == "" && method != "none" {
		return problem.Configuration.New("OAuth needs client.id, unless client.authentication is none")
	}
	if c.Secret == "" && (method == "client_secret_basic" || method == "client_secret_jwt") {
		return problem.Configuration.New("%s needs client.secret", method)
	}
	assertion := ""
	switch method {
	case "none":
	case "client_secret_basic":
		header.Set("Authorization", "Basic "+base64.StdEncoding.EncodeToString([]byte(url.QueryEscape(c.ID)+":"+url.QueryEscape(c.Secret))))
		return nil
	case "client_secret_post":
		set(form, "client_secret", c.Secret)
	case "client_secret_jwt":
		if assertion, err = c.sign(jose.HS256, []byte(c.Secret), audience); err != nil {
			return problem.Configuration.New("client_secret_jwt needs a client.secret of at least 32 bytes")
		}
	case "private_key_jwt":
		if assertion = c.Assertion; assertion == "" {
			algorithm, key := parseKey(c.Key)
			if assertion, err = c.sign(algorithm, key, audience); err != nil {
				return problem.Configuration.New("private_key_jwt needs client.assertion, or client.key with an RSA, P-256 or Ed25519 private key in PEM")
			}
		}
	default:
		return problem.Configuration.New("client.authentication must be client_secret_post, client_secret_basic, client_secret_jwt, private_key_jwt or none")
	}
	set(form, "client_id", c.ID)
	if assertion != "" {
		form.Set("client_assertion_type", "urn:ietf:params:oauth:client-assertion-type:jwt-bearer")
		form.Set("client_assertion", assertion)
	}
	return nil
}

func (c Client) sign(algorithm jose.SignatureAlgorithm, key any, audience string) (string, error) {
	options := &jose.SignerOptions{}
	if c.KeyID != "" && algorithm != jose.HS256 {
		options.WithHeader("kid", c.KeyID)
	}
	signer, err := jose.NewSigner(jose.SigningKey{Algorithm: algorithm, Key: key}, options)
	if err != nil {
		return "", err
	}
	now := time.Now()
	return jwt.Signed(signer).Claims(jwt.Claims{
		Issuer: c.ID, Subject: c.ID, Audience: jwt.Audience{audience}, ID: rand.Text(),
		IssuedAt: jwt.NewNumericDate(now), Expiry: jwt.NewNumericDate(now.Add(time.Minute)),
	}).Serialize()
}

// parseKey gives no key for text that holds none, and then nothing can be signed.
func parseKey(text string) (_ jose.SignatureAlgorithm, key any) {
	block, _ := pem.Decode([]byte(text))
	if block == nil {
		return "", nil
	}
	var err error
	switch block.Type {
	case "RSA PRIVATE KEY":
		key, err = x509.ParsePKCS1PrivateKey(block.Bytes)
	case "EC PRIVATE KEY":
		key, err = x509.ParseECPrivateKey(block.Bytes)
	default:
		key, err = x509.ParsePKCS8PrivateKey(block.Bytes)
	}
	if err != nil {
		return "", nil
	}
	switch key.(type) {
	case *rsa.PrivateKey:
		return jose.RS256, key
	case *ecdsa.PrivateKey:
		return jose.ES256, key
	case ed25519.PrivateKey:
		return jose.EdDSA, key
	}
	return "", nil
}

// set leaves out what is empty.
func set(form url.Values, name, text string) {
	if text != "" {
		form.Set(name, text)
	}
}
