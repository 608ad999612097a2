package manifest

import (
	"bytes"
	"cmp"
	"encoding/base64"
	"errors"
	"fmt"
	"maps"
	"regexp"
	"slices"

	"sigs.k8s.io/yaml"

	"github.com/light-workflow/light-workflow/internal/limits"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/source"
	"github.com/light-workflow/light-workflow/internal/value"
)

// The limits on one rendering.
const (
	MaxResources = 500
	maxBytes     = 8 << 20
)

var (
	separator = regexp.MustCompile(`(?m)^---[ \t]*(#.*)?\r?$`)
	plainName = regexp.MustCompile(`^[A-Za-z0-9][A-Za-z0-9._:-]{0,252}$`)
)

// Render fills in templates, given by path, and puts each resource in the namespace. They come in
// the order of their files, except that what a workload may need at its start comes first.
func Render(files map[string][]byte, values map[string]any, namespace string) ([]Resource, error) {
	var resources []Resource
	f, places := filler{values: values, room: maxBytes}, map[string]string{}
	for _, file := range slices.Sorted(maps.Keys(files)) {
		line := 1
		for _, text := range separator.Split(string(files[file]), -1) {
			place := fmt.Sprintf("%s:%d", file, line)
			r, err := f.render(file, line, []byte(text), namespace)
			line += bytes.Count([]byte(text), []byte("\n"))
			switch mistakes, isYAML := errors.AsType[source.Mistakes](err); {
			case isYAML:
				return nil, problem.Validation.New("%v", mistakes)
			case problem.As(err) != nil:
				return nil, err
			case err != nil:
				return nil, problem.Validation.New("%s: %v", place, err)
			case r == nil:
				continue
			case places[r.ID()] != "":
				return nil, problem.Validation.New("%s: %s is already at %s", place, r, places[r.ID()])
			case len(resources) == MaxResources:
				return nil, problem.Limit("the templates have more than the limit of %d resources", MaxResources)
			}
			resources, places[r.ID()] = append(resources, r), place
		}
	}
	if len(resources) == 0 {
		return nil, problem.Validation.New("the templates hold no resource; to remove a deployment, use the action delete")
	}
	early := []string{"PersistentVolumeClaim", "ConfigMap", "Secret", "ServiceAccount"}
	slices.SortStableFunc(resources, func(a, b Resource) int { return slices.Index(early, b.Kind()) - slices.Index(early, a.Kind()) })
	return resources, nil
}

// render gives nil for an empty document.
func (f *filler) render(file string, line int, text []byte, namespace string) (Resource, error) {
	tree, err := read(file, line, text)
	if err != nil || tree == nil {
		return nil, err
	}
	if tree, err = f.fill(tree, ""); err != nil {
		return nil, err
	}
	object, _ := tree.(map[string]any)
	r := Resource(object)
	_, named := r.At("metadata", "name").(string)
	switch own := cmp.Or(r.Text("metadata", "namespace"), namespace); {
	case r.APIVersion() == "" || r.Kind() == "" || !named || !plainName.MatchString(r.Name()):
		return nil, errors.New("a resource needs apiVersion, kind, and a metadata.name of letters, digits, '.' and '-'")
	case own != namespace:
		return nil, fmt.Errorf("%s is in the namespace %.64s, and the request is for %s", r, own, namespace)
	case r.At("metadata", "labels") != nil && r.object("metadata", "labels") == nil:
		return nil, fmt.Errorf("the labels of %s must be a map", r)
	case r.IsSecret():
		if r, err = withoutStringData(r); err != nil {
			return nil, err
		}
	}
	return r.withMetadata("namespace", namespace), nil
}

// read has our parser bound the document and place its mistakes, and Kubernetes' own give it its
// meaning: there, a file mode such as 0400 is octal.
func read(file string, line int, text []byte) (any, error) {
	if _, err := source.Parse(file, text, limits.Default()); err != nil {
		mistakes, _ := errors.AsType[source.Mistakes](err)
		for i := range mistakes {
			mistakes[i].Line += line - 1
		}
		return nil, err
	}
	text, err := yaml.YAMLToJSON(text)
	if err != nil {
		return nil, err
	}
	return value.Decode(text)
}

// withoutStringData moves stringData into data, since server-side apply never removes a key that came by way of it.
func withoutStringData(r Resource) (Resource, error) {
	for _, field := range []string{"data", "stringData"} {
		if r[field] != nil && r.object(field) == nil {
			return nil, fmt.Errorf("the %s of %s must be a map", field, r)
		}
	}
	encoded := map[string]any{}
	for key, plain := range r.object("stringData") {
		encoded[key] = base64.StdEncoding.EncodeToString([]byte(value.Text(plain)))
	}
	r = r.with("data", value.Merge(r["data"], encoded))
	delete(r, "stringData")
	return r, nil
}
