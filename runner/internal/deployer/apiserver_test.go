package deployer_test

import (
	"bytes"
	"context"
	"crypto/tls"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/light-workflow/light-workflow/internal/value"
	"github.com/light-workflow/light-workflow/runner/internal/deployer/cluster"
)

// The server has only custom resources, so these kinds stand in for Kubernetes' own, in a group of the tests'.
const group = "shop.example.test"

var scopes = map[string]string{"Deployment": "Namespaced", "ConfigMap": "Namespaced", "Secret": "Namespaced", "PersistentVolumeClaim": "Namespaced", "Zone": "Cluster"}

// api is the real API server that the tests share.
var api struct {
	URL, CA, Token string
	client         http.Client
	stop           func()
}

func TestMain(m *testing.M) {
	if m.Run(); api.stop != nil {
		api.stop()
	}
}

var startAPI = sync.OnceValue(func() error {
	folder, err := os.MkdirTemp("", "apiserver")
	if err != nil {
		return err
	}
	var log bytes.Buffer
	server := exec.Command(os.Getenv("LIGHT_WORKFLOW_APISERVER"), folder)
	server.Stderr = &log
	stdin, _ := server.StdinPipe()
	stdout, _ := server.StdoutPipe()
	if err := server.Start(); err != nil {
		return err
	}
	api.stop = sync.OnceFunc(func() { _ = errors.Join(stdin.Close(), server.Wait(), os.RemoveAll(folder)) })
	if err := errors.Join(json.NewDecoder(stdout).Decode(&api), defineKinds()); err != nil {
		api.stop()
		return fmt.Errorf("%w\n%s", err, log.Bytes()[max(0, log.Len()-4000):])
	}
	return nil
})

func defineKinds() error {
	ca, err := os.ReadFile(api.CA)
	var trust *tls.Config
	if err == nil {
		trust, err = cluster.Trusting(ca)
	}
	if err != nil {
		return err
	}
	api.client.Transport = &http.Transport{TLSClientConfig: trust}
	ctx, cancel := context.WithTimeout(context.Background(), 3*time.Minute)
	defer cancel()
	for kind, scope := range scopes {
		plural := strings.ToLower(kind) + "s"
		definition := fmt.Sprintf(`{"apiVersion": "apiextensions.k8s.io/v1", "kind": "CustomResourceDefinition", "metadata": {"name": "%s.%s"},
			"spec": {"group": %[2]q, "scope": %q, "names": {"kind": %q, "plural": %[1]q}, "versions": [{"name": "v1", "served": true, "storage": true,
			"subresources": {"status": {}}, "schema": {"openAPIV3Schema": {"type": "object", "properties": {
				"data": {"type": "object", "additionalProperties": {"type": "string", "pattern": "^[^!]{0,40}$"}},
				"spec": {"type": "object", "properties": {"replicas": {"type": "integer"}, "image": {"type": "string"}}},
				"status": {"type": "object", "x-kubernetes-preserve-unknown-fields": true}}}}}]}}`, plural, group, scope, kind)
		for served := false; !served; time.Sleep(20 * time.Millisecond) {
			_, err := request(ctx, http.MethodPatch, "/apis/apiextensions.k8s.io/v1/customresourcedefinitions/"+plural+"."+group, definition)
			if ctx.Err() != nil {
				return fmt.Errorf("%s is not served: %w", kind, err)
			}
			kinds, _ := request(ctx, http.MethodGet, "/apis/"+group+"/v1", "")
			_, err = request(ctx, http.MethodGet, "/apis/"+group+"/v1/"+plural, "")
			served = err == nil && strings.Contains(value.Text(kinds), `"`+plural+`"`)
		}
	}
	return nil
}

// request is someone other than the deployer, whose patches are forced applies.
func request(ctx context.Context, method, path, body string) (any, error) {
	if method == http.MethodPatch {
		path += "?fieldManager=someone&force=true"
	}
	r, _ := http.NewRequestWithContext(ctx, method, api.URL+path, strings.NewReader(body))
	r.Header.Set("Authorization", "Bearer "+api.Token)
	r.Header.Set("Content-Type", "application/apply-patch+yaml")
	response, err := api.client.Do(r)
	if err != nil {
		return nil, err
	}
	defer response.Body.Close()
	text, err := io.ReadAll(response.Body)
	if err != nil || response.StatusCode >= 300 {
		return nil, fmt.Errorf("%s: %s", response.Status, text)
	}
	return value.Decode(text)
}

// onCluster is a site whose kubeconfig leads to the real server.
func onCluster(t *testing.T) *site {
	if os.Getenv("LIGHT_WORKFLOW_APISERVER") == "" {
		t.Skip("make test-deploy runs this, against a real API server")
	}
	s := offline(t)
	s.must(startAPI())
	s.write("kube/config", kubeconfig(fmt.Sprintf("server: %q, certificate-authority: %q", s.allow(api.URL), api.CA), "token: "+api.Token))
	kinds := "apps/v1/Deployment"
	for kind := range scopes {
		if kind != "Zone" {
			kinds += ", " + group + "/v1/" + kind
		}
	}
	s.set("{cluster: {kubeconfig: kube/config}, kinds: [" + kinds + "]}")
	return s
}

func resource(kind, name, rest string) string {
	return fmt.Sprintf("{apiVersion: %s/v1, kind: %s, metadata: {name: %s}, %s}", group, kind, name, rest)
}

func (s *site) path(resource string) string {
	return filepath.Join("/apis", group, "v1/namespaces", s.namespace, resource)
}

// live is a field of a resource such as secrets/db, or empty.
func (s *site) live(resource string, path ...string) string {
	object, _ := request(s.Context(), http.MethodGet, s.path(resource), "")
	return value.Text(value.At(object, path...))
}

func (s *site) wantLive(resource, path, want string) {
	s.Helper()
	if got := s.live(resource, strings.Split(path, ".")...); got != want {
		s.Errorf("%s has the %s %q, want %q", resource, path, got, want)
	}
}

func (s *site) patch(resource, body string) error {
	_, err := request(s.Context(), http.MethodPatch, s.path(resource), body)
	return err
}

// report stands in for the controller, once the Deployment web has reached a generation.
func (s *site) report(generation int, status string) (wait func()) {
	done := make(chan error, 1)
	go func() {
		for s.live("deployments/web", "metadata", "generation") != fmt.Sprint(generation) && s.Context().Err() == nil {
			time.Sleep(10 * time.Millisecond)
		}
		done <- s.patch("deployments/web/status", resource("Deployment", "web", fmt.Sprintf("status: {observedGeneration: %d, %s}", generation, status)))
	}()
	return func() { s.must(<-done) }
}
