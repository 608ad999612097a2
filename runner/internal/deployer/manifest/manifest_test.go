package manifest_test

import (
	"strings"
	"testing"

	"github.com/light-workflow/light-workflow/internal/value"
	"github.com/light-workflow/light-workflow/runner/internal/deployer/manifest"
)

const head = "apiVersion: v1\nkind: Thing\nmetadata: {name: a}\n"

func object(t *testing.T, text string) map[string]any {
	t.Helper()
	v, err := value.Decode([]byte(text))
	if err != nil {
		t.Fatalf("%v in %s", err, text)
	}
	return v.(map[string]any)
}

func render(t *testing.T, text string) ([]manifest.Resource, error) {
	t.Helper()
	values := object(t, `{"port": 8080, "off": false, "big": 9007199254740993, "image": {"name": "shop"}, "sly": "x\nkind: Secret\n---\n${port}"}`)
	values["huge"] = strings.Repeat("x", 1<<20)
	return manifest.Render(map[string][]byte{"k8s/a.yaml": []byte(text)}, values, "dev")
}

func TestPlaceholders(t *testing.T) {
	t.Parallel()
	for template, want := range map[string]string{
		`${port}`:                           `8080`,
		`"${port}"`:                         `8080`,
		`${port|text}`:                      `"8080"`,
		`${off:true}`:                       `false`,
		`${big}`:                            `9007199254740993`,
		`${image}`:                          `{"name":"shop"}`,
		`${image.name}:${image.tag:latest}`: `"shop:latest"`,
		`${replicas:2}`:                     `2`,
		`${replicas|text:2}`:                `"2"`,
		`${version:1.10}`:                   `"1.10"`,
		`${suffix:}`:                        `""`,
		`${url:https://a:1/b}`:              `"https://a:1/b"`,
		`${sly}`:                            `"x\nkind: Secret\n---\n${port}"`,
		`echo $${HOME} $HOME ${port}`:       `"echo ${HOME} $HOME 8080"`,
		`0400`:                              `256`,
	} {
		resources, err := render(t, head+"spec: "+template+"\n")
		if err != nil || len(resources) != 1 {
			t.Errorf("%s gives %v, %v", template, resources, err)
		} else if got := string(value.Encode(resources[0]["spec"])); got != want {
			t.Errorf("%s gives %s, want %s", template, got, want)
		}
	}
}

func TestBadTemplates(t *testing.T) {
	t.Parallel()
	for text, want := range map[string]string{
		head + "spec: {a: ['${nothing}']}":                                  "k8s/a.yaml:1: .spec.a[0]: values has no nothing",
		head + "spec: a ${image}":                                           "must be the whole value",
		head + "spec: ${port":                                               "a placeholder is",
		head + "spec: '" + strings.Repeat("${huge}", 9) + "'":               "limit of 8388608 bytes",
		head + "---\n" + head:                                               "Thing a is already at k8s/a.yaml:1",
		head + "---\na: 1\na: 2\n":                                          "k8s/a.yaml:6:1",
		"apiVersion: v1\nkind: Thing\nmetadata: {name: a, namespace: prod}": "is in the namespace prod",
		"apiVersion: v1\nkind: Thing\nmetadata: {name: ../a}":               "metadata.name",
		"- a list":         "needs apiVersion",
		"# nothing\n---\n": "hold no resource",
	} {
		if _, err := render(t, text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.80q gives %v, want %q", text, err, want)
		}
	}
}

func TestSecretsComeFirstAndStayOutOfHashAndDiff(t *testing.T) {
	t.Parallel()
	var renderings [2][]manifest.Resource
	for i, password := range []string{"first", "second"} {
		var err error
		if renderings[i], err = render(t, head+"---\napiVersion: v1\nkind: Secret\nmetadata: {name: s}\nstringData: {password: "+password+"}"); err != nil {
			t.Fatal(err)
		}
	}
	if got := string(value.Encode(map[string]any(renderings[0][0]))); got != `{"apiVersion":"v1","data":{"password":"Zmlyc3Q="},"kind":"Secret","metadata":{"name":"s","namespace":"dev"}}` {
		t.Error(got)
	}
	if manifest.Hash(renderings[0]) != manifest.Hash(renderings[1]) || manifest.Hash(renderings[0]) == manifest.Hash(renderings[0][:1]) {
		t.Error("the hash must cover all but a Secret's values")
	}
	if got := string(value.Encode(value.From(manifest.Diff(renderings[0][0], renderings[1][0])))); got != `[{"from":"***","path":"data.password","to":"***"}]` {
		t.Error(got)
	}
}

func TestRollout(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		kind, status, awaited string
		want                  manifest.State
	}{
		{"ConfigMap", `{}`, "", manifest.Ready},
		{"Deployment", `{}`, "", manifest.Progressing},
		{"Deployment", `{"observedGeneration": 1, "replicas": 2, "updatedReplicas": 2, "availableReplicas": 2}`, "", manifest.Progressing},
		{"Deployment", `{"observedGeneration": 2, "replicas": 3, "updatedReplicas": 2, "availableReplicas": 3}`, "", manifest.Progressing},
		{"Deployment", `{"observedGeneration": 2, "replicas": 2, "updatedReplicas": 2, "availableReplicas": 1}`, "", manifest.Progressing},
		{"Deployment", `{"observedGeneration": 2, "replicas": 2, "updatedReplicas": 2, "availableReplicas": 2}`, "", manifest.Ready},
		{"Deployment", `{"observedGeneration": 2, "conditions": [{"type": "Progressing", "reason": "ProgressDeadlineExceeded"}]}`, "", manifest.Failed},
		{"StatefulSet", `{"observedGeneration": 2, "readyReplicas": 2, "updatedReplicas": 1}`, "", manifest.Progressing},
		{"StatefulSet", `{"observedGeneration": 2, "readyReplicas": 2, "updatedReplicas": 2}`, "", manifest.Ready},
		{"DaemonSet", `{"observedGeneration": 2, "desiredNumberScheduled": 3, "updatedNumberScheduled": 3, "numberAvailable": 2}`, "", manifest.Progressing},
		{"DaemonSet", `{"observedGeneration": 2, "desiredNumberScheduled": 3, "updatedNumberScheduled": 3, "numberAvailable": 3}`, "", manifest.Ready},
		{"Job", `{}`, "", manifest.Progressing},
		{"Job", `{"conditions": [{"type": "Failed", "status": "True"}]}`, "", manifest.Failed},
		{"Job", `{"conditions": [{"type": "Complete", "status": "True"}]}`, "", manifest.Ready},
		{"Widget", `{"conditions": [{"type": "Ready", "status": "False"}]}`, "", manifest.Progressing},
		{"Widget", `{}`, "Synced", manifest.Progressing},
		{"Widget", `{"conditions": [{"type": "Synced", "status": "True", "observedGeneration": 1}]}`, "Synced", manifest.Progressing},
		{"Widget", `{"conditions": [{"type": "Synced", "status": "True"}]}`, "Synced", manifest.Ready},
	} {
		live := object(t, `{"kind": "`+c.kind+`", "metadata": {"generation": 2}, "spec": {"replicas": 2}, "status": `+c.status+`}`)
		if got, why := manifest.Rollout(live, c.awaited); got != c.want {
			t.Errorf("%s with %s is %s (%s), want %s", c.kind, c.status, got, why, c.want)
		}
	}
}
