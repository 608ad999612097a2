// Apiserver is a real Kubernetes API server for the deployer's tests. It serves custom resources
// on loopback, on an etcd of its own, until its standard input closes.
//
//	apiserver FOLDER
//
// It keeps its data in FOLDER, and prints one line of JSON: its url, its ca and a token.
package main

import (
	"context"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"os/exec"
	"path/filepath"

	"k8s.io/apiextensions-apiserver/pkg/apiserver"
	"k8s.io/apiextensions-apiserver/pkg/cmd/server/options"
	"k8s.io/apiextensions-apiserver/pkg/generated/openapi"
	"k8s.io/apiserver/pkg/authentication/authenticatorfactory"
	"k8s.io/apiserver/pkg/authentication/user"
	"k8s.io/apiserver/pkg/authorization/authorizerfactory"
	namer "k8s.io/apiserver/pkg/endpoints/openapi"
	"k8s.io/apiserver/pkg/server"
	"k8s.io/apiserver/pkg/util/webhook"
)

func main() {
	if err := run(); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

func run() error {
	if len(os.Args) != 2 {
		return errors.New("usage: apiserver FOLDER")
	}
	folder := os.Args[1]
	etcdURL, stopEtcd, err := startEtcd(folder)
	if err != nil {
		return err
	}
	defer stopEtcd()

	listener, err := new(net.ListenConfig).Listen(context.Background(), "tcp", "127.0.0.1:0")
	if err != nil {
		return err
	}
	token := rand.Text()
	api, err := newServer(folder, etcdURL, token, listener)
	if err != nil {
		return err
	}
	err = json.NewEncoder(os.Stdout).Encode(map[string]string{
		"url": "https://" + listener.Addr().String(), "ca": filepath.Join(folder, "apiserver.crt"), "token": token,
	})
	if err != nil {
		return err
	}

	// The data is thrown away, so there is nothing to shut down gracefully.
	ended := make(chan error, 2)
	go func() { ended <- api.GenericAPIServer.PrepareRun().RunWithContext(context.Background()) }()
	go func() { _, err := io.Copy(io.Discard, os.Stdin); ended <- err }()
	return <-ended
}

// startEtcd listens on sockets in the folder, so that no port has to be guessed.
func startEtcd(folder string) (url string, stop func(), err error) {
	const client, peer = "unix://client:0", "unix://peer:0"
	etcd := exec.CommandContext(context.Background(), "etcd", "--data-dir=etcd", "--unsafe-no-fsync",
		"--listen-client-urls="+client, "--advertise-client-urls="+client,
		"--listen-peer-urls="+peer, "--initial-advertise-peer-urls="+peer, "--initial-cluster=default="+peer)
	etcd.Dir, etcd.Stderr = folder, os.Stderr
	if err := etcd.Start(); err != nil {
		return "", nil, fmt.Errorf("start etcd (Debian's package is etcd-server): %w", err)
	}
	return "unix://" + filepath.Join(folder, "client:0"), func() { _ = etcd.Process.Kill(); _ = etcd.Wait() }, nil
}

// newServer leaves out the options that would look for a cluster to delegate to.
func newServer(folder, etcdURL, token string, listener net.Listener) (*apiserver.CustomResourceDefinitions, error) {
	defaults := options.NewCustomResourceDefinitionsServerOptions(os.Stderr, os.Stderr)
	serving, etcd := defaults.RecommendedOptions.SecureServing, defaults.RecommendedOptions.Etcd
	serving.Listener, serving.ServerCert.CertDirectory = listener, folder
	etcd.StorageConfig.Transport.ServerList = []string{etcdURL}
	etcd.EnableWatchCache = false

	config := server.NewRecommendedConfig(apiserver.Codecs)
	err := errors.Join(
		defaults.Complete(),
		serving.MaybeDefaultWithSelfSignedCerts("localhost", nil, []net.IP{net.IPv4(127, 0, 0, 1)}),
		defaults.ServerRunOptions.ApplyTo(&config.Config),
		etcd.ApplyTo(&config.Config),
		serving.ApplyTo(&config.SecureServing, &config.LoopbackClientConfig),
		defaults.APIEnablement.ApplyTo(&config.Config, apiserver.DefaultAPIResourceConfigSource(), apiserver.Scheme),
	)
	if err != nil {
		return nil, err
	}
	config.ExternalAddress = listener.Addr().String()
	config.Authentication.Authenticator = authenticatorfactory.NewFromTokens(map[string]*user.DefaultInfo{token: {Name: "deployer"}}, nil)
	config.Authorization.Authorizer = authorizerfactory.NewAlwaysAllowAuthorizer()
	config.OpenAPIV3Config = server.DefaultOpenAPIV3Config(openapi.GetOpenAPIDefinitions, namer.NewDefinitionNamer(apiserver.Scheme))

	whole := apiserver.Config{GenericConfig: config, ExtraConfig: apiserver.ExtraConfig{
		CRDRESTOptionsGetter: options.NewCRDRESTOptionsGetter(*etcd, config.ResourceTransformers, config.StorageObjectCountTracker),
		ServiceResolver:      webhook.NewDefaultServiceResolver(),
	}}
	return whole.Complete().New(server.NewEmptyDelegate())
}
