package credentials

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/sha256"
	"crypto/tls"
	"crypto/x509"
	"encoding/pem"
	"fmt"
	"io"
	"log"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/light-workflow/light-workflow/internal/egress"
	"github.com/light-workflow/light-workflow/internal/outbound"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/value"
)

// node makes calls with inline policies. It may reach only its services.
type node struct {
	*outbound.Client
	t       *testing.T
	secrets map[string]any
	header  http.Header
}

func newNode(t *testing.T, services map[string]string) *node {
	resolver := WithIntegrations(Config{Logger: slog.New(slog.DiscardHandler)})
	client, err := outbound.New(outbound.Config{Egress: egress.Config{Rules: egress.Rules{Services: services}}, Credentials: resolver})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(client.Close)
	return &node{Client: client, t: t}
}

func serve(t *testing.T, handler http.HandlerFunc) string {
	server := httptest.NewServer(handler)
	t.Cleanup(server.Close)
	return server.URL
}

func echo(w http.ResponseWriter, r *http.Request) {
	_, _ = io.WriteString(w, strings.Join([]string{r.Header.Get("Authorization"), r.Header.Get("X-Scope-Token"), r.Header.Get("K"), r.URL.RawQuery}, "|"))
}

// send makes a request such as "GET https://api.test", and returns the body of a success.
func (n *node) send(request, policy string) (string, *problem.Problem) {
	n.t.Helper()
	written, err := value.Decode([]byte(policy))
	if err != nil {
		n.t.Fatalf("%v in %s", err, policy)
	}
	caller := outbound.ForTenant("acme")
	caller.Authentication, caller.Secrets = written.(map[string]any), n.secrets
	method, uri, _ := strings.Cut(request, " ")
	target, _ := outbound.ParseURL(uri)
	session, err := n.Open(n.t.Context(), caller, target)
	if err != nil {
		return "", problem.From(err)
	}
	response, err := session.Do(n.t.Context(), outbound.Request{Method: method, URL: target, Header: n.header, Body: []byte("body"), Follow: true})
	if err != nil {
		return "", problem.From(err)
	}
	if !response.OK() {
		return "", response.Problem()
	}
	return string(response.Body), nil
}

func (n *node) want(request, policy, want string) {
	n.t.Helper()
	if got, p := n.send(request, policy); p != nil || got != want {
		n.t.Errorf("%s: want %q, got %q, %v", policy, want, got, p)
	}
}

func (n *node) refused(request, policy string, status int, detail string) problem.Problem {
	n.t.Helper()
	got, p := n.send(request, policy)
	if p == nil || p.Status != status || !strings.Contains(p.Detail, detail) {
		n.t.Fatalf("%s: want %d %q, got %q, %#v", policy, status, detail, got, p)
	}
	return *p
}

const get = "GET https://api.test/x"

func TestStaticSchemes(t *testing.T) {
	t.Parallel()
	n := newNode(t, map[string]string{"api.test": serve(t, echo)})
	n.secrets = map[string]any{"text": "a&b\n", "login": map[string]any{"username": "u", "password": 12}}
	n.want(get, `{"basic": {"use": "login"}}`, "Basic dToxMg==|||")
	n.want(get, `{"bearer": {"use": "text"}, "x-note": 1}`, "Bearer a&b|||")
	n.want(get, `{"apiKey": {"use": "text", "header": "K", "prefix": "Key "}}`, "||Key a&b|")
	n.want(get+"?k=mine&b=%2F", `{"apiKey": {"use": "text", "query": "k"}}`, "|||b=%2F&k=a%26b")
	n.header = http.Header{"Authorization": {"own"}}
	n.want(get, `{"bearer": {"token": "t"}}`, "own|Bearer t||")

	for policy, detail := range map[string]string{
		`{}`:                                    "is empty",
		`{"basic": {"use": "text"}}`:            "must be an object",
		`{"basic": {"username": "u"}}`:          "needs a username and a password",
		`{"bearer": {"token": "a\nb"}}`:         "on one line",
		`{"bearer": {"token": []}}`:             "bearer.token must be a string",
		`{"bearer": {}, "basic": {}}`:           "takes one scheme",
		`{"apiKey": {"value": "v"}}`:            "either header or query",
		`{"jwt": {"signedFor": "user"}}`:        "not supported in a workflow",
		`{"integration": "crm"}`:                "no integration",
		`{"integration": "crm", "tls": {}}`:     "cannot change",
		`{"bearer": {}, "scopes": ["ignored"]}`: "go beside integration",
		`{"tls": {"ca": "text"}}`:               "in PEM",
		`{"oauth2": {"authority": "https://idp.test", "subject": {"signedFor": "user"}}}`: "only an integration",
	} {
		n.refused(get, policy, 400, detail)
	}
}

func TestDigest(t *testing.T) {
	t.Parallel()
	hash := func(parts ...string) string {
		return fmt.Sprintf("%x", sha256.Sum256([]byte(strings.Join(parts, ":"))))
	}
	n := newNode(t, map[string]string{"api.test": serve(t, func(w http.ResponseWriter, r *http.Request) {
		sent := map[string]string{}
		for _, field := range regexp.MustCompile(`(\w+)="?([^",]*)`).FindAllStringSubmatch(r.Header.Get("Authorization"), -1) {
			sent[field[1]] = field[2]
		}
		if sent["response"] != hash(hash("u", "realm", "p"), "nonce", sent["nc"], sent["cnonce"], "auth", hash(r.Method, r.RequestURI)) {
			w.Header().Set("WWW-Authenticate", `Digest realm="realm", nonce="nonce", qop="auth", algorithm=SHA-256`)
			w.WriteHeader(http.StatusUnauthorized)
			return
		}
		_, _ = io.Copy(w, r.Body)
	}) + "/base"})
	n.want("POST https://api.test/x?y=1", `{"digest": {"username": "u", "password": "p"}}`, "body")
	n.refused(get, `{"digest": {"username": "u", "password": "wrong"}}`, 401, "answered 401")
}

func newKey(t *testing.T) (*ecdsa.PrivateKey, string) {
	key, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	if err != nil {
		t.Fatal(err)
	}
	der, _ := x509.MarshalPKCS8PrivateKey(key)
	return key, inPEM("PRIVATE KEY", der)
}

func inPEM(kind string, der []byte) string {
	return string(pem.EncodeToMemory(&pem.Block{Type: kind, Bytes: der}))
}

func TestMutualTLS(t *testing.T) {
	t.Parallel()
	key, keyText := newKey(t)
	template := &x509.Certificate{NotAfter: time.Now().Add(time.Hour), DNSNames: []string{"client"}}
	certificate, err := x509.CreateCertificate(rand.Reader, template, template, &key.PublicKey, key)
	if err != nil {
		t.Fatal(err)
	}
	server := httptest.NewUnstartedServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		switch {
		case len(r.TLS.PeerCertificates) == 0:
			w.WriteHeader(http.StatusForbidden)
		case r.URL.Path == "/oauth2/token":
			_, _ = io.WriteString(w, `{"access_token": "bound", "expires_in": "60"}`)
		case strings.HasPrefix(r.URL.Path, "/.well-known"):
			_, _ = io.WriteString(w, `{"token_endpoint": "http://api.test/oauth2/token"}`)
		default:
			echo(w, r)
		}
	}))
	server.TLS, server.Config.ErrorLog = &tls.Config{ClientAuth: tls.RequestClientCert}, log.New(io.Discard, "", 0)
	server.StartTLS()
	t.Cleanup(server.Close)

	n := newNode(t, map[string]string{"api.test": server.URL})
	ca := inPEM("CERTIFICATE", server.Certificate().Raw)
	n.secrets = map[string]any{"ca": ca, "all": map[string]any{"ca": ca, "certificate": inPEM("CERTIFICATE", certificate), "key": keyText}}
	const settings = `{"authority": "https://api.test", "grant": "client_credentials", "client": {"id": "c"}}`
	n.want(get, `{"tls": {"use": "all"}}`, "|||")
	n.want(get, `{"tls": {"use": "all"}, "oauth2": `+settings+`}`, "Bearer bound|||")
	n.refused(get, `{"tls": {"use": "all"}, "oidc": `+settings+`}`, 502, "not https")
	n.refused(get, `{"tls": {"use": "ca"}}`, 403, "answered 403")
	n.refused(get, `{"bearer": {"token": "t"}}`, 503, "certificate")
	n.refused("GET http://api.test", `{"tls": {"use": "all"}}`, 400, "not reached over TLS")
}
