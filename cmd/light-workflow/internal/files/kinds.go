package files

import (
	"bytes"
	"slices"
	"strings"

	"github.com/light-workflow/light-workflow/internal/source"
)

// kinds are published in this order, so one that others refer to stands before them.
var kinds = []kind{
	ruleSet,
	lightAPI,
	modelRoutes,
	runnerPolicy,
	workflow,
	catalog,
	integrationFile,
	routedTools,
}

// kind is a kind of file that can be published.
type kind struct {
	name string
	// sign says how a file of this kind is told, as in "a workflow has document.dsl and do".
	sign string
	is   func(root source.Node) bool
	// word is in every file of this kind. A file that does not parse is taken for one by it, so
	// that a syntax error in a folder is reported and not passed over.
	word string
	// read checks the file and fills f in. The error is source.Mistakes.
	read func(f *File, text []byte, o Options) error
}

func kindOf(path string, text []byte, o Options) (*kind, error) {
	document, err := source.Parse(path, text, o.Limits)
	if clean, err := source.Clean(text); err == nil {
		text = clean
	}
	for i, k := range kinds {
		if document != nil && k.is(document.At()) || document == nil && bytes.Contains(text, []byte(k.word)) {
			return &kinds[i], nil
		}
	}
	if err != nil {
		return nil, err
	}
	signs := make([]string, len(kinds))
	for i, k := range kinds {
		signs[i] = k.sign
	}
	return nil, source.Mistakes{document.At().Mistake("the file is of no known kind: %s", strings.Join(signs, "; "))}
}

func rank(name string) int {
	return slices.IndexFunc(kinds, func(k kind) bool { return k.name == name })
}
