package deployer

import (
	"cmp"
	"crypto/sha256"
	"fmt"

	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/schema"
	"github.com/light-workflow/light-workflow/internal/value"
	"github.com/light-workflow/light-workflow/runner/internal/deployer/manifest"
	"github.com/light-workflow/light-workflow/tasks"
	"github.com/light-workflow/light-workflow/tasks/deploy"
)

type action string

const (
	render   action = "render"
	dryRun   action = "dryRun"
	diff     action = "diff"
	apply    action = "apply"
	remove   action = "delete"
	status   action = "status"
	rollback action = "rollback"
)

var (
	spec          = deploy.New().Spec()
	requestFormat = schema.Embedded(string(spec.Schema))
	otherNames    = map[action]action{"deploy": apply, "undeploy": remove}
)

type request struct {
	Action      action `json:"action"`
	RequestID   string `json:"requestId"`
	HostID      string `json:"hostId"`
	InstanceID  string `json:"instanceId"`
	Environment string `json:"environment"`
	ClusterID   string `json:"clusterId"`
	Namespace   string `json:"namespace"`
	Template    struct {
		RepoURL string `json:"repoUrl"`
		Ref     string `json:"ref"`
		Path    string `json:"path"`
	} `json:"template"`
	Values   map[string]any `json:"values"`
	Revision int            `json:"revision"`
	Options  struct {
		DryRun         bool `json:"dryRun"`
		WaitForRollout bool `json:"waitForRollout"`
		TimeoutSeconds int  `json:"timeoutSeconds"`
		PruneOverride  bool `json:"pruneOverride"`
		Force          bool `json:"force"`
	} `json:"options"`
}

// readRequest checks everything again, since expressions may have given it.
func readRequest(call *tasks.Call) (r request, _ error) {
	with := value.Merge(map[string]any{"hostId": call.StartedBy.Tenant}, call.Arguments)
	if p := requestFormat().Check("with", with); p != nil {
		return r, p
	}
	if _, mistakes := spec.Prepare(with, nil); len(mistakes) > 0 {
		return r, problem.Validation.New("with: %s", mistakes[0].Message)
	}
	r.Options.WaitForRollout, r.Options.TimeoutSeconds = true, 300
	if err := value.Into(with, &r); err != nil {
		return r, problem.Validation.New("with.%v", err)
	}
	r.Action, r.RequestID = cmp.Or(otherNames[r.Action], r.Action), cmp.Or(r.RequestID, fmt.Sprintf("%.16x", sha256.Sum256([]byte(call.Key))))
	r.Options.DryRun = r.Options.DryRun || r.Action == dryRun || r.Action == diff
	return r, nil
}

// response is the task's output, and its error's data. It never holds a whole manifest.
type response struct {
	RequestID         string     `json:"requestId"`
	Action            action     `json:"action"`
	Status            string     `json:"status"`
	DeployerID        string     `json:"deployerId,omitempty"`
	ClusterID         string     `json:"clusterId,omitempty"`
	Environment       string     `json:"environment,omitempty"`
	Namespace         string     `json:"namespace"`
	InstanceID        string     `json:"instanceId"`
	ManifestHash      string     `json:"manifestHash,omitempty"`
	TemplateCommitSHA string     `json:"templateCommitSha,omitempty"`
	Revision          int        `json:"revision,omitempty"`
	RolledBackTo      int        `json:"rolledBackTo,omitempty"`
	Revisions         []revision `json:"revisions,omitempty"`
	Resources         []summary  `json:"resources"`
	Diff              *changes   `json:"diff,omitempty"`
	Events            []event    `json:"events"`
}

type summary struct {
	APIVersion string            `json:"apiVersion"`
	Kind       string            `json:"kind"`
	Namespace  string            `json:"namespace"`
	Name       string            `json:"name"`
	Action     string            `json:"action,omitempty"`
	State      manifest.State    `json:"state,omitempty"`
	Reason     string            `json:"reason,omitempty"`
	Changes    []manifest.Change `json:"changes,omitempty"`
}

func summarize(r manifest.Resource, action string) summary {
	return summary{APIVersion: r.APIVersion(), Kind: r.Kind(), Namespace: r.Text("metadata", "namespace"), Name: r.Name(), Action: action}
}

type changes struct {
	Added    []string `json:"added"`
	Modified []string `json:"modified"`
	Pruned   []string `json:"pruned"`
	// Refusal says why an apply would not go ahead.
	Refusal string `json:"refusal,omitempty"`
}

type event struct {
	Timestamp string `json:"timestamp"`
	Status    string `json:"status"`
	Message   string `json:"message"`
}
