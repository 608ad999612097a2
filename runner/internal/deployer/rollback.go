package deployer

import (
	"context"
	"slices"

	"github.com/light-workflow/light-workflow/internal/problem"
)

// recall finds what to roll back to. It needs no repository, and restores ConfigMaps and Secrets too.
func (d *deployment) recall(context.Context) (record, error) {
	records, err := d.ledger().read()
	if err != nil {
		return record{}, err
	}
	var kept []int
	target := d.request.Revision
	for i, r := range slices.Backward(records) {
		kept = append(kept, r.About.Revision)
		switch {
		case target != 0:
		case r.About.RolledBackTo != 0 && (r.Key == d.call.Key || i == len(records)-1 && !r.About.Succeeded):
			target = r.About.Revision // another try at a rollback must not go further back
		case r.About.Succeeded && i < len(records)-1 && r.About.Revision < records[len(records)-1].restores():
			target = r.About.Revision
		}
	}
	at := slices.IndexFunc(records, func(r record) bool { return r.About.Revision == target })
	if at < 0 {
		return record{}, problem.NotFound("there is no such revision of %s to roll back to: this runner has the records %v", d.request.InstanceID, kept)
	}
	wanted := records[at]
	wanted.About.RolledBackTo, d.response.RolledBackTo = wanted.restores(), wanted.restores()
	return d.admit(wanted)
}

// restores is the revision that first had these resources, so that a second rollback goes further back.
func (r record) restores() int {
	if r.About.RolledBackTo != 0 {
		return r.About.RolledBackTo
	}
	return r.About.Revision
}
