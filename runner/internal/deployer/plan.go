package deployer

import (
	"context"
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/value"
	"github.com/light-workflow/light-workflow/runner/internal/deployer/cluster"
	"github.com/light-workflow/light-workflow/runner/internal/deployer/manifest"
)

// maxChanges bounds the changed fields that are listed for one resource.
const maxChanges = 100

// render turns the request into what should be in the cluster.
func (d *deployment) render(ctx context.Context) (record, error) {
	source, err := d.source(ctx)
	if err != nil {
		return record{}, err
	}
	commit, files, err := source.Read(ctx)
	if err != nil {
		return record{}, err
	}
	resources, err := manifest.Render(files, d.request.Values, d.request.Namespace)
	if err != nil {
		return record{}, err
	}
	wanted := record{About: revision{TemplateCommitSHA: commit, ManifestHash: manifest.Hash(resources)}}
	for _, r := range resources {
		wanted.Resources = append(wanted.Resources, r)
	}
	return d.admit(wanted)
}

// admit holds a rendering against today's allow lists, however old it is.
func (d *deployment) admit(wanted record) (record, error) {
	d.secrets = append(d.secrets, manifest.Secrets(wanted.resources())...)
	if err := d.allowResources(wanted.resources()); err != nil {
		return record{}, err
	}
	d.response.ManifestHash, d.response.TemplateCommitSHA = wanted.About.ManifestHash, wanted.About.TemplateCommitSHA
	return wanted, nil
}

// labels mark a resource as this deployment's.
func (d *deployment) labels() map[string]any {
	return map[string]any{
		"app.kubernetes.io/managed-by": cluster.FieldManager, "lightapi.net/host-id": d.request.HostID, "lightapi.net/instance-id": d.request.InstanceID,
	}
}

// owned lists the deployment's live resources. The labels alone do not say, since controllers copy them to what they make.
func (d *deployment) owned(ctx context.Context) (owned []manifest.Resource, _ error) {
	var selector []string
	for name, v := range d.labels() {
		selector = append(selector, fmt.Sprintf("%s=%s", name, v))
	}
	seen := map[string]bool{}
	for _, kind := range d.Kinds {
		labelled, err := d.namespace.List(ctx, path.Dir(kind), path.Base(kind), strings.Join(selector, ","))
		if err != nil {
			return nil, err
		}
		for _, r := range labelled {
			managers, _ := r.At("metadata", "managedFields").([]any)
			if !seen[r.ID()] && slices.ContainsFunc(managers, func(m any) bool { return value.At(m, "manager") == cluster.FieldManager }) {
				owned, seen[r.ID()] = append(owned, r), true
			}
		}
	}
	d.secrets = append(d.secrets, manifest.Secrets(owned)...)
	return owned, nil
}

// plan has the cluster try each resource, and puts the outcome in the response, the resources first
// and in order. It returns what is to be pruned.
func (d *deployment) plan(ctx context.Context, resources []manifest.Resource) (stale []manifest.Resource, _ error) {
	owned, err := d.owned(ctx)
	if err != nil {
		return nil, err
	}
	var planned []summary
	var sum changes
	for _, r := range resources {
		s, err := d.try(ctx, r, has(owned, r))
		if err != nil {
			return nil, err
		}
		switch planned = append(planned, s); s.Action {
		case "create":
			sum.Added = append(sum.Added, r.String())
		case "update":
			sum.Modified = append(sum.Modified, r.String())
		}
	}
	for _, r := range owned {
		switch {
		case has(resources, r):
		case d.Prune.Enabled:
			planned, stale, sum.Pruned = append(planned, summarize(r, "prune")), append(stale, r), append(sum.Pruned, r.String())
		default:
			planned = append(planned, summarize(r, "keep"))
		}
	}
	d.response.Resources, d.response.Diff = planned, &sum
	if err = d.Prune.allowDeleting(stale, len(owned), d.request.Options.PruneOverride); err != nil && d.request.Action == diff {
		sum.Refusal, err = err.Error(), nil
	}
	return stale, err
}

func has(resources []manifest.Resource, r manifest.Resource) bool {
	id := r.ID()
	return slices.ContainsFunc(resources, func(other manifest.Resource) bool { return other.ID() == id })
}

func (d *deployment) try(ctx context.Context, r manifest.Resource, isOwned bool) (summary, error) {
	live, err := d.namespace.Get(ctx, r)
	if err != nil {
		return summary{}, err
	}
	if live != nil && !isOwned {
		return summary{}, problem.Conflict("%s exists, and is no part of the deployment %s: delete it, or choose another name", r, d.request.InstanceID)
	}
	// A diff shows what someone else has changed, where an apply stops at it.
	after, err := d.namespace.Apply(ctx, r, true, d.request.Options.Force || d.request.Action == diff)
	if err != nil || live == nil {
		return summarize(r, "create"), err
	}
	s, changed := summarize(r, "none"), manifest.Diff(live, after)
	if len(changed) > 0 {
		s.Action = "update"
	}
	if d.request.Options.DryRun {
		s.Changes = changed[:min(len(changed), maxChanges)]
	}
	return s, nil
}
