package deployer_test

import (
	"encoding/base64"
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/light-workflow/light-workflow/internal/value"
)

var (
	web      = resource("Deployment", "web", "spec: {replicas: '${replicas:1}', image: 'registry.test/shop/web:${tag:1}'}")
	settings = resource("ConfigMap", "settings", "data: {colour: '${colour:red}'}")
	secret   = resource("Secret", "db", "stringData: {password: '${password}'}")
)

const rolledOut = "replicas: 2, updatedReplicas: 2, availableReplicas: 2"

func encoded(text string) string { return base64.StdEncoding.EncodeToString([]byte(text)) }

func TestClusterLifeOfADeployment(t *testing.T) {
	s := onCluster(t)
	commit := s.commit(web, settings, secret)
	first := "values: {replicas: 2, password: first-password}"
	s.want("action: status", "status: absent")
	s.want("action: dryRun, "+first, "status: planned, diff.added: [Secret db, ConfigMap settings, Deployment web]")
	s.wantLive("secrets/db", "kind", "")

	wait := s.report(1, rolledOut)
	s.want("action: apply, requestId: r1, "+first, "status: ready, revision: 1, templateCommitSha: '"+commit+"'")
	wait()
	s.wantLive("deployments/web", "spec.replicas", "2")
	s.wantLive("deployments/web", "metadata.labels",
		`{"app.kubernetes.io/managed-by":"light-deployer","lightapi.net/host-id":"acme","lightapi.net/instance-id":"shop","lightapi.net/request-id":"r1"}`)
	s.want("action: status", "status: ready, revision: 1")
	s.want("action: diff, "+first, "diff: {added: [], modified: [], pruned: []}")

	second := "values: {replicas: 2, tag: 2, password: second-password, colour: is second-password}"
	diff := value.Text(s.want("action: diff, "+second, "diff.modified: [Secret db, ConfigMap settings, Deployment web]"))
	for _, change := range []string{
		`{"from":"***","path":"data.password","to":"***"}`, `{"from":"red","path":"data.colour","to":"is ***"}`,
		`{"from":"registry.test/shop/web:1","path":"spec.image","to":"registry.test/shop/web:2"}`,
	} {
		if !strings.Contains(diff, change) {
			t.Errorf("%s is not in %s", change, diff)
		}
	}
	wait = s.report(2, "conditions: [{type: Progressing, reason: ProgressDeadlineExceeded}]")
	s.refuses("action: deploy, "+second, 500, "the rollout of Deployment web has failed")
	wait()
	s.want("action: status", "status: failed, revision: 2")

	s.must(os.RemoveAll(filepath.Join(s.folder, "repos")))
	wait = s.report(3, rolledOut)
	s.want("action: rollback", "status: ready, revision: 3, rolledBackTo: 1")
	wait()
	s.wantLive("secrets/db", "data.password", encoded("first-password"))
	s.wantLive("configmaps/settings", "data.colour", "red")

	s.want("action: delete, options: {dryRun: true}", "status: planned")
	s.wantLive("secrets/db", "kind", "Secret")
	s.want("action: delete", "status: deleted")
	s.wantLive("secrets/db", "kind", "")
	s.want("action: delete", "status: absent")
	s.refuses("action: rollback, revision: 1", 404, "no such revision")
	s.neverTold("first-password", "second-password", encoded("first-password"), encoded("second-password"), api.Token)
}

func TestClusterRefusalChangesNothing(t *testing.T) {
	s := onCluster(t)
	s.commit(settings, web, secret)
	s.refuses("action: apply, values: {password: p, replicas: two}", 500, "spec.replicas")
	s.refuses("action: apply, values: {password: "+strings.Repeat("long-password", 9)+"}", 422, "Invalid, at data.password")
	s.refuses("action: apply, values: {password: my-password, colour: 'my-password!'}", 422, `"***!"`)
	s.commit(settings, resource("Deployment", "web", "spec: {replica: 1}"))
	s.refuses("action: apply", 500, "spec.replica")
	s.commit(settings, "{apiVersion: apps/v1, kind: Deployment, metadata: {name: web}}")
	s.refuses("action: apply", 400, "the cluster has no kind Deployment in apps/v1")
	s.wantLive("configmaps/settings", "kind", "")
	s.want("action: status", "status: absent, revision: null")
	s.neverTold("my-password", "long-password", encoded("long-password")[:12])

	s.commit(resource("Zone", "north", ""))
	s.set("kinds: [" + group + "/v1/Zone]")
	s.refuses("action: apply", 403, "belongs to the whole cluster")
}

func TestClusterPruning(t *testing.T) {
	s := onCluster(t)
	var maps []string
	for i := range 4 {
		maps = append(maps, resource("ConfigMap", fmt.Sprint("m", i), ""))
	}
	claim := resource("PersistentVolumeClaim", "data", "")
	s.commit(append(maps, claim)...)
	s.want("action: apply", "status: ready")
	copied := fmt.Sprintf("{apiVersion: %s/v1, kind: ConfigMap, metadata: {name: copy, labels: %s}}", group, s.live("configmaps/m0", "metadata", "labels"))
	s.must(s.patch("configmaps/copy", copied))

	s.commit(maps...)
	s.refuses("action: apply", 403, "sensitiveKinds")
	s.refuses("action: delete", 403, "sensitiveKinds")
	s.commit(maps[0], maps[1], claim, settings)
	s.refuses("action: apply", 403, "would delete 2 of 5")
	if refusal := value.At(s.want("action: diff", "diff.pruned: [ConfigMap m2, ConfigMap m3]"), "diff", "refusal"); refusal == nil {
		t.Error("the diff does not say that an apply would be refused")
	}
	s.wantLive("configmaps/settings", "kind", "")

	s.commit(maps[0], maps[1], maps[2], claim)
	s.want("action: apply", "diff.pruned: [ConfigMap m3]")
	s.wantLive("configmaps/m3", "kind", "")
	s.commit(maps[0])
	s.set("prune: {enabled: false}")
	s.want("action: apply", "diff.pruned: []")
	s.set("prune: {}")
	s.want("action: apply, options: {pruneOverride: true}", "status: ready")
	s.wantLive("persistentvolumeclaims/data", "kind", "")
	s.wantLive("configmaps/copy", "kind", "ConfigMap")

	_, err := request(t.Context(), http.MethodDelete, s.path("configmaps/m0"), "")
	s.must(err)
	s.want("action: status", "status: failed")
}

func TestClusterOthersWork(t *testing.T) {
	s := onCluster(t)
	s.commit(settings)
	s.want("action: apply", "status: ready")
	s.refuses("action: apply, instanceId: other", 409, "no part of the deployment other")
	s.want("action: delete, instanceId: other", "status: absent")

	s.must(s.patch("configmaps/settings", resource("ConfigMap", "settings", "data: {colour: blue, theirs: kept}")))
	s.want("action: diff", "diff.modified: [ConfigMap settings]")
	s.refuses("action: apply", 409, "options.force")
	s.want("action: apply, options: {force: true}", "status: ready")
	s.wantLive("configmaps/settings", "data", `{"colour":"red","theirs":"kept"}`)
}

func TestClusterRolloutTimeoutPrunesNothing(t *testing.T) {
	s := onCluster(t)
	s.commit(settings)
	s.want("action: apply", "status: ready")
	s.commit(web)
	s.refuses("action: apply, options: {timeoutSeconds: 1, pruneOverride: true}", 408, "Deployment web has not rolled out")
	s.wantLive("configmaps/settings", "kind", "ConfigMap")
	s.want("action: apply, options: {waitForRollout: false, pruneOverride: true}", "status: applied")
	s.want("action: status", "status: progressing")
}

func TestClusterRollback(t *testing.T) {
	s := onCluster(t)
	s.commit(settings)
	for _, colour := range []string{"red", "green", "blue"} {
		s.want("action: apply, values: {colour: "+colour+"}", "status: ready")
	}
	s.key = "one task"
	for range 2 {
		s.want("action: rollback", "revision: 4, rolledBackTo: 2")
	}
	s.key = ""
	s.want("action: rollback", "revision: 5, rolledBackTo: 1")
	s.refuses("action: rollback", 404, "no such revision")
	s.want("action: rollback, revision: 3, options: {dryRun: true}", "status: planned")
	s.wantLive("configmaps/settings", "data.colour", "red")
	s.want("action: rollback, revision: 3", "revision: 6")
	s.wantLive("configmaps/settings", "data.colour", "blue")

	for range 15 {
		s.want("action: apply", "status: ready")
	}
	s.refuses("action: rollback, revision: 1", 404, "no such revision")
	s.set("kinds: [v1/Service]")
	s.refuses("action: rollback, revision: 2", 403, "deploy.kinds")
}
