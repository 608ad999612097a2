package lightapi

import (
	"slices"
	"strings"

	"github.com/light-workflow/light-workflow/internal/source"
)

// SourceFile is a local file that a source refers to.
type SourceFile struct {
	Reference source.Node
	// Type is the task type that reads it.
	Type string
	// Used says that one of the document's operations cannot do without it.
	Used bool
}

// SourceFiles lists what has to be published along with the document.
func (d *Document) SourceFiles() (files []SourceFile) {
	readers := map[string]string{"openapi": "openapi", "openrpc": "openrpc", "protobuf": "grpc"}
	operations := slices.Collect(d.root.At("operations").Fields())
	for described := range d.root.At("sources").Fields() {
		file := SourceFile{Reference: described.At("document"), Type: readers[described.At("type").Text()]}
		if name := file.Reference.Text(); file.Type == "" || name == "" || strings.Contains(name, "${") || strings.HasPrefix(name, "http://") || strings.HasPrefix(name, "https://") {
			continue
		}
		file.Used = slices.ContainsFunc(operations, func(n source.Node) bool {
			return n.At("source").Text() == described.Name && d.endpoint(n).callType() == file.Type
		})
		files = append(files, file)
	}
	return files
}

func isEndpointID(name string) bool { return strings.Contains(name, "/") }
