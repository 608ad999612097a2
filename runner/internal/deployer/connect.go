package deployer

import (
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"net/http"
	"net/url"
	"os"
	"strings"
	"time"

	"github.com/light-workflow/light-workflow/internal/outbound"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/runner/internal/deployer/cluster"
	"github.com/light-workflow/light-workflow/runner/internal/deployer/repository"
)

// The limits on one request to the cluster or to Git.
const (
	requestTime   = 5 * time.Minute
	responseBytes = 128 << 20
)

func (d *deployment) connect(ctx context.Context) error {
	access, err := d.Cluster.Read(d.folder)
	if err != nil {
		return problem.Configuration.New("the runner's deploy.cluster: %v", err)
	}
	d.secrets = append(d.secrets, access.Token)
	client, err := d.client(ctx, access.Server, access.TLS)
	if err == nil {
		d.namespace, err = cluster.Open(access, *client, d.request.Namespace)
	}
	return err
}

func (d *deployment) source(ctx context.Context) (s repository.Source, err error) {
	var entry allowedRepository
	if s.URL, entry, err = d.allowRepository(d.request.Template.RepoURL); err != nil {
		return s, err
	}
	if s.Ref, s.Path = d.request.Template.Ref, d.request.Template.Path; s.URL.Scheme == "file" {
		return s, nil
	}
	token, tokenErr := d.readIfNamed(entry.TokenFile)
	ca, caErr := d.readIfNamed(entry.CAFile)
	trust, err := cluster.Trusting(ca)
	if err := errors.Join(tokenErr, caErr, err); err != nil {
		return s, problem.Configuration.New("the runner's deploy.repositories: %v", err)
	}
	s.Username, s.Token = cmp.Or(entry.Username, "x-access-token"), strings.TrimSpace(string(token))
	d.secrets = append(d.secrets, s.Token)
	s.HTTP, err = d.client(ctx, s.URL, trust)
	return s, err
}

func (d *Deployer) readIfNamed(file string) ([]byte, error) {
	if file == "" {
		return nil, nil
	}
	return os.ReadFile(d.locate(file))
}

// client lasts as long as ctx. It takes no proxy from the environment, and follows no redirect,
// which could lead off the allow list with a token.
func (d *deployment) client(ctx context.Context, to *url.URL, trust *tls.Config) (*http.Client, error) {
	session, err := d.out.Open(ctx, outbound.Caller{Principal: d.call.StartedBy}, to)
	if err != nil {
		return nil, err
	}
	transport := &http.Transport{DialContext: session.DialContext, TLSClientConfig: trust, IdleConnTimeout: time.Minute}
	context.AfterFunc(ctx, transport.CloseIdleConnections)
	return &http.Client{Transport: bounded{transport}, Timeout: requestTime}, nil
}

type bounded struct{ http.RoundTripper }

func (b bounded) RoundTrip(request *http.Request) (*http.Response, error) {
	response, err := b.RoundTripper.RoundTrip(request)
	if err != nil {
		return nil, err
	}
	if response.StatusCode/100 == 3 {
		_ = response.Body.Close() // it was only read from
		return nil, problem.Configuration.New("%s answers with a redirect, which the deployer does not follow: give the final address", request.URL.Host)
	}
	response.Body = http.MaxBytesReader(nil, response.Body, responseBytes)
	return response, nil
}
