package deployer_test

import (
	"crypto/rand"
	"encoding/pem"
	"net/http"
	"net/http/httptest"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/light-workflow/light-workflow/internal/egress"
	"github.com/light-workflow/light-workflow/internal/limits"
	"github.com/light-workflow/light-workflow/internal/outbound"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/source"
	"github.com/light-workflow/light-workflow/internal/value"
	"github.com/light-workflow/light-workflow/runner/internal/deployer"
	"github.com/light-workflow/light-workflow/tasks"
)

// site is a runner's folder, with a repository and a namespace of its own.
type site struct {
	*testing.T
	folder, namespace string
	settings          map[string]any
	// hosts are the servers that the test has started.
	hosts []string
	// key, if set, is that of every task.
	key string
	// told is all that has left the runner.
	told strings.Builder
}

// newSite has a cluster that only answers as handler does.
func newSite(t *testing.T, handler http.HandlerFunc) *site {
	s := &site{T: t, folder: t.TempDir(), namespace: strings.ToLower(rand.Text())}
	s.write("token", "cluster-token\n")
	s.write("repos/shop/README", "not a template")
	s.git("init", "--initial-branch=main")
	s.settings = s.yaml(`{clusterId: test, recordDir: records, imageRegistries: [registry.test/shop], namespaces: [` + s.namespace + `],
		repositories: [{url: "file://` + s.folder + `/repos"}], cluster: {server: "` + s.serve(handler) + `", caFile: ca.pem, tokenFile: token}}`)
	return s
}

func (s *site) serve(handler http.Handler) string {
	server := httptest.NewTLSServer(handler)
	s.Cleanup(server.Close)
	s.write("ca.pem", string(pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: server.Certificate().Raw})))
	return s.allow(server.URL)
}

func (s *site) allow(address string) string {
	u, err := url.Parse(address)
	s.must(err)
	s.hosts = append(s.hosts, u.Host)
	return address
}

func (s *site) must(err error) {
	s.Helper()
	if err != nil {
		s.Fatal(err)
	}
}

func (s *site) yaml(text string) map[string]any {
	s.Helper()
	document, err := source.Parse("test.yaml", []byte(strings.ReplaceAll(text, "\t", " ")), limits.Default())
	s.must(err)
	return document.At().Object()
}

func (s *site) set(settings string) { s.settings = value.Merge(s.settings, s.yaml(settings)) }

func (s *site) write(name, text string) {
	path := filepath.Join(s.folder, name)
	s.must(os.MkdirAll(filepath.Dir(path), 0o700))
	s.must(os.WriteFile(path, []byte(text), 0o600))
}

func (s *site) git(args ...string) string {
	s.Helper()
	git := exec.Command("git", append([]string{"-c", "user.name=ada", "-c", "user.email=ada@example.test"}, args...)...)
	git.Dir, git.Env = filepath.Join(s.folder, "repos/shop"), []string{"GIT_CONFIG_NOSYSTEM=1"}
	out, err := git.CombinedOutput()
	if err != nil {
		s.Fatalf("git %q: %v: %s", args, err, out)
	}
	return strings.TrimSpace(string(out))
}

// commit makes these the templates, and returns the commit's id.
func (s *site) commit(documents ...string) string {
	s.write("repos/shop/k8s/all.yaml", strings.Join(documents, "\n---\n"))
	s.git("add", ".")
	s.git("commit", "--allow-empty", "-m", "Change the templates")
	return s.git("rev-parse", "HEAD")
}

// configure reads the settings afresh, so each task is as after a restart.
func (s *site) configure() (*deployer.Deployer, error) {
	document, err := source.Parse("runner.json", value.Encode(s.settings), limits.Default())
	s.must(err)
	d, mistakes := deployer.Configure(document.At(), s.folder)
	return d, mistakes.Err()
}

func (s *site) run(with string) (any, error) {
	s.Helper()
	d, err := s.configure()
	s.must(err)
	out, err := outbound.New(outbound.Config{Egress: egress.Config{Rules: egress.Rules{Allow: s.hosts}}})
	s.must(err)
	defer out.Close()
	call := &tasks.Call{
		Arguments: s.yaml(`{instanceId: shop, namespace: ` + s.namespace + `, template: {repoUrl: "` + s.folder + `/repos/shop", path: k8s}}`),
		Key:       s.key, StartedBy: tasks.Principal{Tenant: "acme"}, Mask: func(v any) any { return v },
		Note: func(eventType string, data map[string]any) { s.told.WriteString(eventType + value.Text(data) + "\n") },
	}
	if call.Arguments = value.Merge(call.Arguments, s.yaml("{"+with+"}")); s.key == "" {
		call.Key = rand.Text()
	}
	result, err := d.Type(out).Run(s.Context(), call)
	s.told.WriteString(value.Text(result.Output) + value.Text(value.From(problem.As(err))) + "\n")
	return result.Output, err
}

// want runs a task, and compares some fields of its response.
func (s *site) want(with, fields string) any {
	s.Helper()
	output, err := s.run(with)
	if err != nil {
		s.Fatalf("%s: %v", with, err)
	}
	for name, want := range s.yaml("{" + fields + "}") {
		if got := value.At(output, strings.Split(name, ".")...); !value.Equal(got, want) {
			s.Errorf("%s: %s is %s, want %s", with, name, value.Encode(got), value.Encode(want))
		}
	}
	return output
}

func (s *site) refuses(with string, status int, detail string) {
	s.Helper()
	if _, err := s.run(with); !problem.HasStatus(err, status) || !strings.Contains(err.Error(), detail) {
		s.Errorf("%s gives %s, want %d with %q", with, value.Encode(value.From(problem.As(err))), status, detail)
	}
}

func (s *site) neverTold(secrets ...string) {
	s.Helper()
	for _, secret := range secrets {
		if strings.Contains(s.told.String(), secret) {
			s.Errorf("%s has left the runner:\n%s", secret, &s.told)
		}
	}
}
