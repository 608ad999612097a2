// Package lightapi reads LightAPI documents, which describe endpoints, and turns an endpoint into a
// call of another task type. It speaks no protocol.
//
// Parse gives a Document. A Library joins a tenant's documents, and a Catalog keeps each tenant's.
// Endpoint.Resolve gives a Call, and Call.Read makes an Exchange of what came back.
package lightapi

import (
	"cmp"
	"errors"
	"regexp"
	"slices"
	"strings"
	"sync"

	"github.com/light-workflow/light-workflow/internal/limits"
	"github.com/light-workflow/light-workflow/internal/nearest"
	"github.com/light-workflow/light-workflow/internal/schema"
	"github.com/light-workflow/light-workflow/internal/source"
	"github.com/light-workflow/light-workflow/internal/value"
	"github.com/light-workflow/light-workflow/schemas"
)

// Document fits the format's schema. Check says whether its parts fit each other.
type Document struct {
	// Name is the namespace, a slash, and the title in lower case with hyphens.
	Name, Namespace, Version, Profile string
	// Revision is the catalog's, and zero for a document that is not in one.
	Revision int
	// Files are those that its sources refer to, by reference.
	Files map[string][]byte

	root source.Node
	// parent is nil until a Library has found the catalog that the document inherits from.
	parent *Document
	// yielded are the operations whose short id another document had first.
	yielded []string
}

// format is embedded, so it can only fail in development.
var format = sync.OnceValue(func() *schema.Schema {
	var compiled *schema.Schema
	document, err := value.Decode([]byte(schemas.LightAPI))
	if err == nil {
		compiled, err = schema.Compile(document)
	}
	if err != nil {
		panic(err)
	}
	return compiled
})

// Parse reads a document. The error is source.Mistakes.
func Parse(file string, text []byte, l limits.Limits) (*Document, error) {
	parsed, err := source.Parse(file, text, l)
	if err != nil {
		return nil, err
	}
	if err := parsed.Check(format()).Err(); err != nil {
		return nil, err
	}
	root := parsed.At()
	d := &Document{
		Namespace: root.At("info", "namespace").Text(), Version: root.At("info", "version").Text(),
		Profile: cmp.Or(root.At("profile").Text(), "catalog"), root: root,
	}
	name := cmp.Or(d.settings().At("name").Text(), Slug(root.At("info", "title").Text(), 100))
	if name == "" {
		return nil, wrong(root.At("info", "title"), "the title has no ASCII letter or digit to name the document by: set info.metadata.lightWorkflow.name")
	}
	d.Name = d.Namespace + "/" + name
	return d, nil
}

var notInSlug = regexp.MustCompile(`[^a-z0-9]+`)

// Slug is at most length of the text's letters and digits, in lower case, with hyphens for the rest.
func Slug(text string, length int) string {
	slug := strings.Trim(notInSlug.ReplaceAllString(strings.ToLower(text), "-"), "-")
	return strings.TrimRight(slug[:min(len(slug), length)], "-")
}

func (d *Document) settings() source.Node { return d.root.At("info", "metadata", "lightWorkflow") }

// Catalog is what the document inherits from, as it is written.
func (d *Document) Catalog() source.Node { return d.root.At("context", "catalog") }

// SensitiveFields are the names of fields whose values a report must not show.
func (d *Document) SensitiveFields() []string { return texts(d.root.At("agent", "sensitiveFields")) }

func (d *Document) inherits(section string) bool {
	listed := d.root.At("context", "inherits")
	if !listed.Exists() {
		return d.Catalog().Exists() && slices.Contains([]string{"authentications", "environments", "secrets", "sources"}, section)
	}
	return d.Catalog().Exists() && slices.Contains(texts(listed), section)
}

// owners are the documents that supply a section. The first to have a name wins.
func (d *Document) owners(section string) []*Document {
	if d.parent != nil && d.inherits(section) {
		return []*Document{d, d.parent}
	}
	return []*Document{d}
}

// errNoCatalog is for a name that may be in a catalog which is not at hand.
var errNoCatalog = errors.New("the document inherits from a catalog that is not published")

// inComponents is the second place where a section's members may stand.
var inComponents = map[string]string{"authentications": "securitySchemes", "examples": "examples", "fixtures": "fixtures", "results": "results"}

// find returns the member of a section that a node names.
func (d *Document) find(section string, name source.Node) (source.Node, error) {
	var known []string
	for _, owner := range d.owners(section) {
		for _, members := range []source.Node{owner.root.At(section), owner.root.At("components", inComponents[section])} {
			if member := members.At(name.Text()); member.Exists() {
				return member, nil
			}
			known = append(known, value.Keys(members.Object())...)
		}
	}
	if d.parent == nil && d.inherits(section) {
		return name, errNoCatalog
	}
	return name, wrong(name, "%.128q is not one of the document's %s%s", name.Text(), section, nearest.Hint(name.Text(), known))
}

// wrong makes the error of one mistake.
func wrong(at source.Node, format string, args ...any) error {
	return source.Mistakes{at.Mistake(format, args...)}
}

func texts(list source.Node) (items []string) {
	for _, item := range list.Items() {
		items = append(items, item.Text())
	}
	return items
}

// first is the first of the nodes that exists, or else the last.
func first(nodes ...source.Node) source.Node {
	if i := slices.IndexFunc(nodes, source.Node.Exists); i >= 0 {
		return nodes[i]
	}
	return nodes[len(nodes)-1]
}
