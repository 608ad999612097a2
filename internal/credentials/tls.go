package credentials

import (
	"crypto/tls"
	"crypto/x509"

	"github.com/light-workflow/light-workflow/internal/credentials/token"
	"github.com/light-workflow/light-workflow/internal/problem"
)

// certificates are all in PEM.
type certificates struct {
	Certificate string `json:"certificate"`
	Key         string `json:"key"`
	CA          string `json:"ca"`
}

// tlsConfig returns the policy's TLS settings, and the key of the connections that use them. A service
// must have a certificate from the CA. An authorization server, which is often someone else's, may
// have a public one.
func (c *call) tlsConfig(publicToo bool) (*tls.Config, string, error) {
	given := c.policy.TLS
	key := token.Digest(given.Certificate, given.Key, given.CA, publicToo)
	if config, found := c.identities.Get(key); found {
		return config, key, nil
	}
	if *given == (certificates{}) {
		return nil, "", problem.Configuration.New("tls needs a certificate and its key, or a ca, or all three")
	}
	config := &tls.Config{MinVersion: tls.VersionTLS12}
	if given.Certificate != "" || given.Key != "" {
		pair, err := tls.X509KeyPair([]byte(given.Certificate), []byte(given.Key))
		if err != nil {
			return nil, "", problem.Configuration.New("tls.certificate and tls.key must be a certificate and its private key, in PEM")
		}
		config.Certificates = []tls.Certificate{pair}
	}
	if given.CA != "" {
		config.RootCAs = x509.NewCertPool()
		if public, err := x509.SystemCertPool(); publicToo && err == nil {
			config.RootCAs = public
		}
		if !config.RootCAs.AppendCertsFromPEM([]byte(given.CA)) {
			return nil, "", problem.Configuration.New("tls.ca must hold one or more certificates, in PEM")
		}
	}
	c.identities.Add(key, config)
	return config, key, nil
}
