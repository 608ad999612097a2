package deployer_test

import (
	"fmt"
	"net/http"
	"net/http/cgi"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

const (
	configMap = "{apiVersion: v1, kind: ConfigMap, metadata: {name: settings}}"
	pod       = "{apiVersion: apps/v1, kind: Deployment, metadata: {name: web}, spec: {template: {spec: {initContainers: [{image: '${image}'}]}}}}"
)

// offline has a cluster that nothing may ask.
func offline(t *testing.T) *site {
	t.Parallel()
	return newSite(t, func(_ http.ResponseWriter, r *http.Request) { t.Errorf("the cluster was asked for %s", r.URL) })
}

func TestAllowLists(t *testing.T) {
	s := offline(t)
	s.commit(pod)
	for _, image := range []string{"registry.test/shop/web:1.2", "registry.test/shop@sha256:00"} {
		s.want("action: render, values: {image: '"+image+"'}", "status: rendered")
	}
	for image, named := range map[string]string{
		"nginx:1": "docker.io/library/nginx", "shop/web": "docker.io/shop/web", "registry.test/shop-evil/web": "shop-evil",
		"registry.test.evil.test/shop/web": "evil.test", "registry.test/shop/../other": "other",
	} {
		s.refuses("action: apply, values: {image: '"+image+"'}", 403, named)
	}
	s.refuses("action: status, namespace: kube-system", 403, "deploy.namespaces")
	s.refuses("action: status, clusterId: production", 403, "deploy.clusterId")
	s.refuses("action: status, instanceId: ../other", 400, "instanceId")
	s.refuses("action: restart", 400, "action")
	s.refuses("action: render, template: {repoUrl: '"+s.folder+"/repos-evil/shop'}", 403, "deploy.repositories")
	for _, sly := range []string{"/repos/../other", "/repos/%2e%2e/other", "/repos/shop?x"} {
		s.refuses("action: render, template: {repoUrl: 'file://"+s.folder+sly+"'}", 400, "repoUrl")
	}
	s.commit("{apiVersion: rbac.authorization.k8s.io/v1, kind: ClusterRoleBinding, metadata: {name: admin}}")
	s.refuses("action: apply", 403, "deploy.kinds")
	s.set("{actions: [render], prune: {allowOverride: false}}")
	s.refuses("action: undeploy", 403, "deploy.actions do not include delete")
	s.refuses("action: render, options: {pruneOverride: true}", 403, "allowOverride")
}

func TestCredentialsAreOnlyThoseNamed(t *testing.T) {
	s := offline(t)
	server := "server: 'https://" + s.hosts[0] + "'"
	s.set("cluster: {kubeconfig: kubeconfig}")
	for _, c := range [][3]string{
		{server, "exec: {command: helper}", "has exec"},
		{server, "auth-provider: {name: oidc}", "has auth-provider"},
		{server + ", insecure-skip-tls-verify: true", "token: t", "has insecure-skip-tls-verify"},
		{server + ", proxy-url: 'http://" + s.hosts[0] + "'", "token: t", "has proxy-url"},
		{"server: 'http://" + s.hosts[0] + "'", "token: t", "must be an https URL"},
		{server, "", "neither a token nor a client certificate"},
	} {
		s.write("kubeconfig", kubeconfig(c[0], c[1]))
		if _, err := s.configure(); err == nil || !strings.Contains(err.Error(), c[2]) {
			t.Errorf("%q gives %v", c, err)
		}
	}
	s.set("cluster: {}")
	if _, err := s.configure(); err == nil || !strings.Contains(err.Error(), "give either kubeconfig") {
		t.Errorf("no cluster gives %v", err)
	}
}

func kubeconfig(cluster, user string) string {
	return fmt.Sprintf(`{current-context: c, contexts: [{name: c, context: {cluster: k, user: u}}], clusters: [{name: k, cluster: {%s}}], users: [{name: u, user: {%s}}]}`, cluster, user)
}

func TestTheClusterMustBeInThePolicysNetwork(t *testing.T) {
	s := offline(t)
	s.hosts = nil
	s.refuses("action: status", 403, "does not allow")
}

func TestCoreKindsAndWhatTheClusterSaysOfASecret(t *testing.T) {
	t.Parallel()
	s := newSite(t, func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Content-Type", "application/json")
		switch {
		case r.Header.Get("Authorization") != "Bearer cluster-token":
			w.WriteHeader(http.StatusUnauthorized)
		case r.URL.Path == "/api/v1":
			fmt.Fprint(w, `{"resources": [{"name": "secrets", "kind": "Secret", "namespaced": true}]}`)
		case strings.HasSuffix(r.URL.Path, "/secrets"):
			fmt.Fprint(w, `{"apiVersion": "v1", "kind": "SecretList", "items": []}`)
		case r.Method == http.MethodPatch && strings.HasPrefix(r.URL.Path, "/api/v1/namespaces/"):
			w.WriteHeader(http.StatusUnprocessableEntity)
			fmt.Fprint(w, `{"apiVersion": "v1", "kind": "Status", "status": "Failure", "code": 422, "reason": "Invalid",
				"message": "it begins with hunt", "details": {"causes": [{"field": "data[password]"}]}}`)
		default:
			w.WriteHeader(http.StatusNotFound)
		}
	})
	s.commit("{apiVersion: v1, kind: Secret, metadata: {name: db}, stringData: {password: hunter2}}")
	s.refuses("action: apply", 422, "Secret db: Invalid, at data[password]")
	s.neverTold("hunt")
	s.write("token", "expired")
	s.refuses("action: apply", 401, "the cluster would not")
}

func TestRefs(t *testing.T) {
	s := offline(t)
	first := s.commit(configMap)
	s.git("tag", "-a", "v1", "-m", "One")
	s.git("tag", "both")
	s.git("branch", "both")
	middle, last := s.commit(configMap), s.commit(configMap)

	git, err := exec.LookPath("git")
	s.must(err)
	backend := &cgi.Handler{Path: git, Args: []string{"http-backend"}, Env: []string{"GIT_HTTP_EXPORT_ALL=1", "GIT_PROJECT_ROOT=" + s.folder}}
	remote := s.serve(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if _, token, _ := r.BasicAuth(); token != "git-token" {
			w.WriteHeader(http.StatusUnauthorized)
		} else if strings.Contains(r.URL.Path, "moved") {
			http.Redirect(w, r, "/elsewhere", http.StatusFound)
		} else {
			backend.ServeHTTP(w, r)
		}
	}))
	s.write("git-token", "git-token\n")
	s.set(fmt.Sprintf("repositories: [{url: '%s/repos'}, {url: '%s/repos', tokenFile: git-token, caFile: ca.pem}]", s.folder, remote))
	from := func(top, fields string) string {
		return "action: render, template: {repoUrl: '" + top + "/repos/shop', " + fields + "}"
	}
	for _, top := range []string{s.folder, remote} {
		for ref, want := range map[string]string{"HEAD": last, "main": last, "v1": first, "refs/tags/both": first, middle: middle} {
			s.want(from(top, "ref: '"+ref+"'"), "templateCommitSha: '"+want+"'")
		}
		s.want(from(top, "path: k8s/all.yaml"), "status: rendered")
		s.refuses(from(top, "ref: both"), 400, "both a branch and a tag")
		s.refuses(from(top, "ref: ../../HEAD"), 400, "has no branch, tag or commit")
		s.refuses(from(top, "ref: "+strings.Repeat("a", 40)), 400, "has no branch, tag or commit")
		s.refuses(from(top, "path: ../.."), 400, "has no path")
	}
	s.git("config", "uploadpack.allowReachableSHA1InWant", "true")
	s.want(from(remote, "ref: '"+middle+"'"), "templateCommitSha: '"+middle+"'")
	s.refuses("action: render, template: {repoUrl: '"+remote+"/repos/moved'}", 400, "redirect")
	s.write("git-token", "revoked-token")
	s.refuses(from(remote, ""), 401, "tokenFile")
	s.neverTold("git-token", "revoked-token")

	s.must(os.Symlink(filepath.Join(s.folder, "token"), filepath.Join(s.folder, "repos/shop/k8s/link.yaml")))
	s.commit(configMap)
	s.refuses("action: render", 400, "k8s/link.yaml is a link")
}
