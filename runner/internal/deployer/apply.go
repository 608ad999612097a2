package deployer

import (
	"context"
	"slices"

	"github.com/light-workflow/light-workflow/internal/value"
	"github.com/light-workflow/light-workflow/runner/internal/deployer/manifest"
)

// apply prunes last, so that old pods keep what they need until the new ones have taken over.
func (d *deployment) apply(ctx context.Context, wanted record) (string, error) {
	resources := wanted.resources()
	labels := value.Merge(d.labels(), map[string]any{manifest.RequestLabel: d.request.RequestID})
	for i, r := range resources {
		resources[i] = r.WithLabels(labels)
	}
	stale, err := d.plan(ctx, resources)
	if err != nil || d.request.Options.DryRun {
		return "planned", err
	}

	// It is on record before it starts, so that a rollback after a crash knows what the cluster was left with.
	wanted.Key, wanted.About.RequestID, wanted.About.Succeeded = d.call.Key, d.request.RequestID, false
	if err := d.ledger().begin(&wanted); err != nil {
		return "", err
	}
	d.response.Revision = wanted.About.Revision
	for i, r := range resources {
		if _, err := d.namespace.Apply(ctx, r, false, d.request.Options.Force); err != nil {
			return "", err
		}
		if d.response.Resources[i].Action != "none" {
			d.tell("applied", r.String())
		}
	}
	outcome := "applied"
	if d.request.Options.WaitForRollout {
		if err := d.awaitRollout(ctx, resources); err != nil {
			return "", err
		}
		outcome = string(manifest.Ready)
		d.tell(outcome, "every resource has rolled out")
	}
	if err := d.delete(ctx, stale, "pruned"); err != nil {
		return "", err
	}
	wanted.About.Succeeded = true
	return outcome, d.ledger().write(wanted)
}

func (d *deployment) remove(ctx context.Context) (string, error) {
	owned, err := d.owned(ctx)
	if err != nil {
		return "", err
	}
	for _, r := range owned {
		d.response.Resources = append(d.response.Resources, summarize(r, "delete"))
	}
	if err := d.Prune.allowDeleting(owned, 0, d.request.Options.PruneOverride); err != nil {
		return "", err
	}
	if err := d.delete(ctx, owned, "deleted"); err != nil || d.request.Options.DryRun {
		return "planned", err
	}
	if d.request.Options.WaitForRollout {
		if err := d.awaitGone(ctx); err != nil {
			return "", err
		}
	}
	if len(owned) == 0 {
		return "absent", d.ledger().erase()
	}
	return "deleted", d.ledger().erase()
}

func (d *deployment) delete(ctx context.Context, resources []manifest.Resource, what string) error {
	for _, r := range resources {
		if err := d.namespace.Delete(ctx, r, d.request.Options.DryRun); err != nil {
			return err
		}
		if !d.request.Options.DryRun {
			d.tell(what, r.String())
		}
	}
	return nil
}

// status is that of the resource that is worst off. One that the last deployment made, and that is gone, has failed.
func (d *deployment) status(ctx context.Context) (string, error) {
	owned, err := d.owned(ctx)
	if err != nil {
		return "", err
	}
	records, err := d.ledger().read()
	if err != nil {
		return "", err
	}
	var last record
	for _, last = range records {
		d.response.Revisions = append(d.response.Revisions, last.About)
	}
	d.response.Revision, d.response.ManifestHash, d.response.TemplateCommitSHA = last.About.Revision, last.About.ManifestHash, last.About.TemplateCommitSHA
	for _, r := range owned {
		s := summarize(r, "")
		s.State, s.Reason = manifest.Rollout(r, d.ReadyConditions[r.Kind()])
		d.response.Resources = append(d.response.Resources, s)
	}
	for _, r := range last.resources() {
		if s := summarize(r, ""); !has(owned, r) {
			s.State, s.Reason = manifest.Failed, missing
			d.response.Resources = append(d.response.Resources, s)
		}
	}
	for _, state := range []manifest.State{manifest.Failed, manifest.Progressing, manifest.Ready} {
		if slices.ContainsFunc(d.response.Resources, func(s summary) bool { return s.State == state }) {
			return string(state), nil
		}
	}
	return "absent", nil
}
