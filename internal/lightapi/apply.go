package lightapi

import (
	"cmp"
	"context"
	"slices"

	"github.com/light-workflow/light-workflow/internal/identity"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/record"
	"github.com/light-workflow/light-workflow/internal/source"
	"github.com/light-workflow/light-workflow/internal/value"
)

// Submission is a document to apply.
type Submission struct {
	Text  string
	Files map[string]string
	// Catalog, if set, names the document that context.catalog stands for.
	Catalog string
	// Vet gets the library as it would be, and the document's name. Its error refuses the document.
	Vet func(library *Library, name string) error
}

// Applied is a stored document.
type Applied struct {
	record.Applied
	Version  string
	Warnings source.Mistakes
}

// Apply stores a document in place of the one of its name. If it has a mistake, or would break
// another document, nothing changes. The error is then a problem.
func (c *Catalog) Apply(ctx context.Context, who identity.Principal, submitted Submission) (applied Applied, err error) {
	s := stored{Text: submitted.Text, Files: submitted.Files}
	next, err := s.parse("definition", c.limits)
	if err != nil {
		return applied, source.Refusal("the LightAPI document", err)
	}
	applied.Version = next.Version
	applied.Applied, err = c.store.PutEntryAmong(ctx, who, Kind, func(entries []record.Entry) (record.Draft, error) {
		active, err := c.editions(entries)
		if err != nil {
			return record.Draft{}, err
		}
		a := admission{next: next}
		library, err := a.admit(active, submitted.Catalog)
		if err == nil {
			err = submitted.Vet(library, next.Name)
		}
		s.Parent, s.Yielded, applied.Warnings = a.next.parent, a.next.yielded, a.warnings.Sorted()
		return record.Draft{Kind: Kind, Name: next.Name, Source: value.Encode(value.From(s))}, source.Refusal("the LightAPI document", err)
	})
	return applied, err
}

// Retire takes a document away, unless another needs it. The error is record.ErrNotFound if there is none.
func (c *Catalog) Retire(ctx context.Context, who identity.Principal, name string) error {
	active, err := c.active(ctx, who.Tenant)
	if err != nil {
		return err
	}
	others := slices.DeleteFunc(slices.Clone(active), func(e edition) bool { return e.Name == name })
	if err := breaks(active, join(others), name); err != nil {
		return err
	}
	return c.store.RetireEntry(ctx, who, Kind, name)
}

// admission fits one document in among the others.
type admission struct {
	next     edition
	others   []edition
	warnings source.Mistakes
}

func (a *admission) admit(active []edition, catalog string) (*Library, error) {
	for _, e := range active {
		if e.Name != a.next.Name {
			a.others = append(a.others, e)
		} else {
			a.next.parent = e.parent
		}
	}
	if len(a.others) >= maxDocuments {
		return nil, problem.Limit("the tenant has %d LightAPI documents, which is the limit: retire or join some", len(a.others))
	}
	a.chooseParent(cmp.Or(catalog, a.next.Catalog().Text()))
	taken := a.yieldIDs()
	library := join(append(a.others, a.next))
	found := library.Check(a.next.Name)
	a.warnings = append(a.warnings, found.Warnings...)
	if err := slices.Concat(taken, found.Mistakes, found.Unresolved).Err(); err != nil {
		return nil, err
	}
	return library, breaks(active, library, a.next.Name)
}

// chooseParent takes the document of that name, or else a catalog in that namespace: the same as before, or the first.
func (a *admission) chooseParent(wanted string) {
	var candidates []string
	for _, e := range a.others {
		if e.Name == wanted || e.Namespace == wanted && e.Profile == "catalog" {
			candidates = append(candidates, e.Name)
		}
	}
	if len(candidates) == 0 {
		a.next.parent = ""
	} else if !slices.Contains(candidates, a.next.parent) {
		a.next.parent = candidates[0]
	}
	if len(candidates) > 1 {
		a.warnings = append(a.warnings, a.next.Catalog().Mistake(
			"the namespace has %d catalogs, and this inherits from %s: write a document's name to choose", len(candidates), a.next.parent))
	}
}

// yieldIDs leaves an id with the document that has it. That is a mistake only for an id that is written out.
func (a *admission) yieldIDs() (mistakes source.Mistakes) {
	held := join(a.others).endpoints
	a.next.yielded = nil
	for n := range a.next.root.At("operations").Fields() {
		e := a.next.endpoint(n)
		switch holder := cmp.Or(held[e.longID()], held[e.ID]); {
		case holder == nil:
		case n.At("endpointId").Exists() || held[e.longID()] != nil:
			mistakes = append(mistakes, n.At("endpointId").Mistake("the document %s has the id of this operation: change one, or retire that document", holder.Document.Name))
		default:
			a.next.yielded = append(a.next.yielded, e.Name)
			a.warnings = append(a.warnings, n.KeyMistake("%s belongs to the document %s, so this operation is %s", e.ID, holder.Document.Name, e.longID()))
		}
	}
	return mistakes
}

// breaks refuses a change to one document after which another that refers to others would be wrong.
func breaks(before []edition, after *Library, changed string) error {
	for _, e := range before {
		if e.Name == changed || e.Reach() == 0 {
			continue
		}
		if err := after.faults(e.Name); err != nil && join(before).faults(e.Name) == nil {
			return problem.Conflict("the document %s depends on %s, and would no longer be valid: %v", e.Name, changed, err[0])
		}
	}
	return nil
}

func (l *Library) faults(name string) source.Mistakes {
	found := l.Check(name)
	return slices.Concat(found.Mistakes, found.Unresolved)
}

// Reach is 2 for a document that calls endpoints by id, 1 for one that only inherits, and else 0.
// Documents that are applied in this order mostly find what they refer to.
func (d *Document) Reach() (reach int) {
	if d.Catalog().Exists() {
		reach = 1
	}
	for _, section := range []source.Node{d.root.At("testSequences"), d.root.At("fixtures"), d.root.At("components", "fixtures")} {
		eachString(section, func(n source.Node) {
			if (n.Name == "endpointId" || n.Name == "operation") && isEndpointID(n.Text()) {
				reach = 2
			}
		})
	}
	return reach
}
