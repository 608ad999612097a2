package lightapi

import (
	"cmp"
	"maps"
	"slices"

	"github.com/light-workflow/light-workflow/internal/nearest"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/source"
)

// Library is the documents of one tenant, joined. It never changes, and can be used by many goroutines at once.
type Library struct {
	documents map[string]*Document
	// endpoints are by their ids, and by their long ones.
	endpoints map[string]*Endpoint
	// listed and tests are in the order of their ids.
	listed []*Endpoint
	tests  []*Test
}

// newLibrary joins documents. parents names the catalog of each that inherits.
func newLibrary(documents []*Document, parents map[string]string) *Library {
	l := &Library{documents: map[string]*Document{}, endpoints: map[string]*Endpoint{}}
	for _, d := range documents {
		l.documents[d.Name] = new(*d)
	}
	for _, name := range slices.Sorted(maps.Keys(l.documents)) {
		d := l.documents[name]
		d.parent = l.documents[parents[name]]
		for operation := range d.root.At("operations").Fields() {
			e := d.endpoint(operation)
			l.endpoints[e.ID], l.endpoints[e.longID()] = e, e
			l.listed, l.tests = append(l.listed, e), append(l.tests, e.tests()...)
		}
		for sequence := range d.root.At("testSequences").Fields() {
			l.tests = append(l.tests, d.sequenceTests(sequence)...)
		}
	}
	slices.SortFunc(l.listed, func(a, b *Endpoint) int { return cmp.Compare(a.ID, b.ID) })
	slices.SortFunc(l.tests, func(a, b *Test) int { return cmp.Compare(a.ID, b.ID) })
	return l
}

// Alone is the library of one document, which cannot resolve what that takes from others.
func Alone(d *Document) *Library { return newLibrary([]*Document{d}, nil) }

// Endpoints lists them by id. The list is shared.
func (l *Library) Endpoints() []*Endpoint { return l.listed }

// Endpoint finds one. The error is a problem.
func (l *Library) Endpoint(id string) (*Endpoint, error) {
	if e := l.endpoints[id]; e != nil {
		return e, nil
	}
	known := make([]string, len(l.listed))
	for i, e := range l.listed {
		known[i] = e.ID
	}
	return nil, problem.Configuration.New("no published LightAPI document has the endpoint %.400q%s", id, nearest.Hint(id, known))
}

// target finds the endpoint of a step or of a fixture's action.
func (l *Library) target(d *Document, step source.Node) (*Endpoint, error) {
	name := first(step.At("endpointId"), step.At("operation"))
	if e := l.endpoints[d.Name+"."+name.Text()]; e != nil {
		return e, nil
	}
	if !isEndpointID(name.Text()) {
		_, err := d.find("operations", name)
		return nil, err
	}
	e, err := l.Endpoint(name.Text())
	if err != nil {
		return nil, unpublishedError{wrong(name, "%v", err)}
	}
	return e, nil
}

// unpublishedError is a reference to an endpoint that another document may yet supply.
type unpublishedError struct{ error }

func (e unpublishedError) Unwrap() error { return e.error }
