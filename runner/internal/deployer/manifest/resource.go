// Package manifest renders templates into Kubernetes resources, and answers questions about one.
// It does no I/O.
package manifest

import (
	"crypto/sha256"
	"encoding/base64"
	"fmt"
	"strings"

	"github.com/light-workflow/light-workflow/internal/mask"
	"github.com/light-workflow/light-workflow/internal/value"
)

// Resource is a Kubernetes object, as JSON. It is never changed in place.
type Resource map[string]any

// At is the value at a path, or nil.
func (r Resource) At(path ...string) any { return value.At(map[string]any(r), path...) }

// Text is the value at a path as text.
func (r Resource) Text(path ...string) string { return value.Text(r.At(path...)) }

func (r Resource) object(path ...string) map[string]any {
	object, _ := r.At(path...).(map[string]any)
	return object
}

// APIVersion is such as v1 or apps/v1.
func (r Resource) APIVersion() string { return r.Text("apiVersion") }

// Kind is such as Deployment.
func (r Resource) Kind() string { return r.Text("kind") }

// Name is metadata.name.
func (r Resource) Name() string { return r.Text("metadata", "name") }

// String names it for people.
func (r Resource) String() string { return r.Kind() + " " + r.Name() }

// ID is the same in every version of its API group.
func (r Resource) ID() string {
	return r.APIVersion()[:strings.Index(r.APIVersion(), "/")+1] + r.Kind() + "/" + r.Name()
}

// IsSecret errs on the safe side: it goes by the kind, in any API group.
func (r Resource) IsSecret() bool { return r.Kind() == "Secret" }

// WithLabels returns it with more labels.
func (r Resource) WithLabels(labels map[string]any) Resource {
	return r.withMetadata("labels", value.Merge(r.At("metadata", "labels"), labels))
}

func (r Resource) withMetadata(key string, v any) Resource {
	return r.with("metadata", value.Merge(r["metadata"], map[string]any{key: v}))
}

func (r Resource) with(key string, v any) Resource {
	return value.Merge(map[string]any(r), map[string]any{key: v})
}

// Secrets lists the values in the Secrets among resources, decoded.
func Secrets(resources []Resource) (values []any) {
	for _, r := range resources {
		if !r.IsSecret() {
			continue
		}
		for _, encoded := range r.object("data") {
			if plain, err := base64.StdEncoding.DecodeString(value.Text(encoded)); err == nil {
				values = append(values, string(plain))
			}
			values = append(values, encoded)
		}
	}
	return values
}

// Hash identifies a rendering. It leaves out what Secrets hold, which could be guessed and checked against it.
func Hash(resources []Resource) string {
	sum := sha256.New()
	for _, r := range resources {
		if r.IsSecret() {
			hidden := map[string]any{}
			for key := range r.object("data") {
				hidden[key] = mask.Hidden
			}
			r = r.with("data", hidden)
		}
		sum.Write(value.Encode(map[string]any(r)))
	}
	return fmt.Sprintf("sha256:%x", sum.Sum(nil))
}

// Images lists the images that it names, at any depth, so that custom resources are covered too.
func (r Resource) Images() []string {
	if r.IsSecret() || r.Kind() == "ConfigMap" {
		return nil
	}
	return images(map[string]any(r))
}

func images(v any) (found []string) {
	switch v := v.(type) {
	case []any:
		for _, item := range v {
			found = append(found, images(item)...)
		}
	case map[string]any:
		for _, image := range []any{v["image"], value.At(v, "image", "reference")} { // a container's, and a volume's
			if name, isText := image.(string); isText {
				found = append(found, name)
			}
		}
		for _, key := range value.Keys(v) {
			if key != "metadata" {
				found = append(found, images(v[key])...)
			}
		}
	}
	return found
}
