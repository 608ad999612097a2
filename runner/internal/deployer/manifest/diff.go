package manifest

import (
	"fmt"
	"slices"
	"strings"

	"github.com/light-workflow/light-workflow/internal/mask"
	"github.com/light-workflow/light-workflow/internal/value"
)

// RequestLabel differs with every request, so it does not count as a change.
const RequestLabel = "lightapi.net/request-id"

// Change is one field that differs. A side on which it is absent is left out.
type Change struct {
	Path string `json:"path"`
	From any    `json:"from,omitempty"`
	To   any    `json:"to,omitempty"`
}

// ignored are what the cluster keeps up by itself. kubectl's annotation repeats the whole resource.
var ignored = []string{
	"status", "metadata.managedFields", "metadata.resourceVersion", "metadata.generation", "metadata.labels." + RequestLabel,
	"metadata.annotations.kubectl.kubernetes.io/last-applied-configuration",
}

// Diff compares two states of a resource. Of a Secret it tells which fields change, and nothing of their values.
func Diff(before, after Resource) []Change {
	changes := compare("", map[string]any(before), map[string]any(after))
	if !after.IsSecret() {
		return changes
	}
	for i := range changes {
		for _, side := range []*any{&changes[i].From, &changes[i].To} {
			if *side != nil {
				*side = mask.Hidden
			}
		}
	}
	return changes
}

func compare(path string, from, to any) (changes []Change) {
	if slices.Contains(ignored, path) || value.Equal(from, to) {
		return nil
	}
	fromObject, _ := from.(map[string]any)
	toObject, _ := to.(map[string]any)
	fromList, _ := from.([]any)
	toList, _ := to.([]any)
	switch keys := value.Keys(value.Merge(fromObject, toObject)); {
	case len(keys) > 0 && (fromObject != nil || from == nil) && (toObject != nil || to == nil):
		for _, key := range keys {
			changes = append(changes, compare(strings.TrimPrefix(path+"."+key, "."), fromObject[key], toObject[key])...)
		}
	case len(fromList) > 0 && len(fromList) == len(toList):
		for i := range fromList {
			changes = append(changes, compare(fmt.Sprintf("%s[%d]", path, i), fromList[i], toList[i])...)
		}
	default:
		changes = []Change{{path, from, to}}
	}
	return changes
}
