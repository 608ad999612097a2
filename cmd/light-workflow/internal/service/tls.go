package service

import (
	"crypto/tls"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"sync"
	"time"
)

// rereadEvery is how soon a renewed certificate is taken up.
const rereadEvery = time.Second

// TLS names the files of the API's certificate, in PEM.
type TLS struct{ Cert, Key string }

// Load returns nil if there is to be no TLS.
func (t TLS) Load() (*tls.Certificate, error) {
	if t == (TLS{}) {
		return nil, nil
	}
	if t.Cert == "" || t.Key == "" {
		return nil, errors.New("give both --tls-cert and --tls-key, or neither")
	}
	certificate, err := tls.LoadX509KeyPair(t.Cert, t.Key)
	if err != nil {
		return nil, fmt.Errorf("reading the certificate %s and its key %s: %w", t.Cert, t.Key, err)
	}
	return &certificate, nil
}

// Secure puts TLS on a listener, if there is to be any, and returns the listener's URL.
func (t TLS) Secure(listener net.Listener, log *slog.Logger) (_ net.Listener, url string, _ error) {
	certificate, err := t.Load()
	if certificate == nil {
		return listener, "http://" + listener.Addr().String(), err
	}
	kept := &keptCertificate{files: t, log: log, certificate: certificate}
	config := &tls.Config{MinVersion: tls.VersionTLS12, NextProtos: []string{"h2", "http/1.1"}, GetCertificate: kept.get}
	return tls.NewListener(listener, config), "https://" + listener.Addr().String(), nil
}

// keptCertificate is the last that the files held. Halfway through a renewal they do not match.
type keptCertificate struct {
	files TLS
	log   *slog.Logger

	mu          sync.Mutex
	certificate *tls.Certificate
	read        time.Time
	failing     bool
}

func (k *keptCertificate) get(*tls.ClientHelloInfo) (*tls.Certificate, error) {
	k.mu.Lock()
	defer k.mu.Unlock()
	if time.Since(k.read) >= rereadEvery {
		certificate, err := k.files.Load()
		if err == nil {
			k.certificate = certificate
		} else if !k.failing {
			k.log.Warn("the certificate's files cannot be used, so the last good one stays", "error", err)
		}
		k.read, k.failing = time.Now(), err != nil
	}
	return k.certificate, nil
}
