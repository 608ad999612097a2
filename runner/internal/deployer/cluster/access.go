package cluster

import (
	"cmp"
	"crypto/tls"
	"crypto/x509"
	"encoding/base64"
	"errors"
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/light-workflow/light-workflow/internal/limits"
	"github.com/light-workflow/light-workflow/internal/source"
)

// Access is where a cluster is, and who the deployer is there.
type Access struct {
	Server *url.URL
	TLS    *tls.Config
	Token  string
}

// Files name the credentials: a kubeconfig, or a server with a service account's files.
type Files struct {
	Kubeconfig string `json:"kubeconfig"`
	Context    string `json:"context"`
	Server     string `json:"server"`
	CAFile     string `json:"caFile"`
	TokenFile  string `json:"tokenFile"`
}

// Read is called for each task, since tokens are rotated. Relative paths start at folder.
func (f Files) Read(folder string) (Access, error) {
	r := reader{folder: folder}
	switch {
	case f.Kubeconfig != "" && f.Server+f.CAFile+f.TokenFile == "":
		return readKubeconfig(r.locate(f.Kubeconfig), f.Context)
	case f.Kubeconfig+f.Context == "" && f.Server != "" && f.TokenFile != "":
		return r.access(f.Server, r.file(f.CAFile), r.file(f.TokenFile), nil, nil)
	}
	return Access{}, errors.New("give either kubeconfig, or server, tokenFile and caFile")
}

// understood are the fields of a kubeconfig's cluster and user that are obeyed. Any other is refused:
// it would start a program, look for credentials elsewhere, or weaken TLS.
var understood = []string{
	"server", "certificate-authority", "certificate-authority-data", "tls-server-name", "disable-compression", "extensions",
	"token", "tokenFile", "client-certificate", "client-certificate-data", "client-key", "client-key-data",
}

func readKubeconfig(path, contextName string) (Access, error) {
	text, err := source.ReadFile(path, limits.Default().DefinitionBytes)
	if err != nil {
		return Access{}, err
	}
	document, err := source.Parse(path, text, limits.Default())
	if err != nil {
		return Access{}, fmt.Errorf("%s is not valid YAML", path) // the parser's words may quote a credential
	}
	r := reader{folder: filepath.Dir(path)}
	named := func(what, name string) source.Node {
		for _, item := range document.At(what + "s").Items() {
			if item.At("name").Text() == name {
				return item.At(what)
			}
		}
		r.fail(fmt.Errorf("%s has no %s %q", path, what, name))
		return document.At(what)
	}
	chosen := named("context", cmp.Or(contextName, document.At("current-context").Text()))
	cluster, user := named("cluster", chosen.At("cluster").Text()), named("user", chosen.At("user").Text())
	for _, field := range slices.AppendSeq(slices.Collect(cluster.Fields()), user.Fields()) {
		if !slices.Contains(understood, field.Name) && field.Value != nil && field.Value != false {
			r.fail(fmt.Errorf("%s has %s, which the deployer refuses: it takes a token or a client certificate, straight to a verified server", path, field.Name))
		}
	}
	token := []byte(user.At("token").Text())
	if file := user.At("tokenFile").Text(); file != "" {
		token = r.file(file)
	}
	access, err := r.access(cluster.At("server").Text(), r.data(cluster, "certificate-authority"), token, r.data(user, "client-certificate"), r.data(user, "client-key"))
	if err == nil {
		access.TLS.ServerName = cluster.At("tls-server-name").Text()
	}
	return access, err
}

// reader keeps its first error.
type reader struct {
	folder string
	err    error
}

func (r *reader) fail(err error) { r.err = cmp.Or(r.err, err) }

func (r *reader) locate(path string) string {
	if filepath.IsAbs(path) {
		return path
	}
	return filepath.Join(r.folder, path)
}

func (r *reader) file(path string) []byte {
	if path == "" {
		return nil
	}
	content, err := os.ReadFile(r.locate(path))
	r.fail(err)
	return content
}

func (r *reader) data(n source.Node, field string) []byte {
	encoded := n.At(field + "-data").Text()
	if encoded == "" {
		return r.file(n.At(field).Text())
	}
	content, err := base64.StdEncoding.DecodeString(encoded)
	if err != nil {
		r.fail(fmt.Errorf("%s-data is not base64", field))
	}
	return content
}

func (r *reader) access(server string, ca, token, certificate, key []byte) (Access, error) {
	address, err := url.Parse(server)
	if err != nil || address.Scheme != "https" || address.Host == "" || address.User != nil {
		r.fail(errors.New("the cluster's server must be an https URL with no user in it"))
	}
	access := Access{Server: address, Token: strings.TrimSpace(string(token))}
	access.TLS, err = Trusting(ca)
	r.fail(err)
	if certificate != nil || key != nil {
		pair, err := tls.X509KeyPair(certificate, key)
		r.fail(err)
		access.TLS.Certificates = []tls.Certificate{pair}
	} else if access.Token == "" {
		r.fail(errors.New("there is neither a token nor a client certificate for the cluster"))
	}
	return access, r.err
}

// Trusting returns TLS settings that trust only ca, or the system's authorities if it is nil.
func Trusting(ca []byte) (*tls.Config, error) {
	config := &tls.Config{MinVersion: tls.VersionTLS12}
	if ca == nil {
		return config, nil
	}
	if config.RootCAs = x509.NewCertPool(); !config.RootCAs.AppendCertsFromPEM(ca) {
		return config, errors.New("the certificate authority holds no certificate in PEM")
	}
	return config, nil
}
