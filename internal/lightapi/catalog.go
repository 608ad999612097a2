package lightapi

import (
	"context"
	"log/slog"
	"math"

	lru "github.com/hashicorp/golang-lru/v2"

	"github.com/light-workflow/light-workflow/internal/catalog"
	"github.com/light-workflow/light-workflow/internal/identity"
	"github.com/light-workflow/light-workflow/internal/limits"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/record"
	"github.com/light-workflow/light-workflow/internal/value"
)

// Kind is what LightAPI documents are in the store's catalog.
const Kind = "lightapi"

// maxDocuments bounds a tenant's.
const maxDocuments = 2000

// Store is the part of store.Store that a catalog needs.
type Store interface {
	catalog.Store
	PutEntryAmong(ctx context.Context, who identity.Principal, kind string,
		choose func(active []record.Entry) (record.Draft, error)) (record.Applied, error)
	RetireEntry(ctx context.Context, who identity.Principal, kind, name string) error
}

// Catalog keeps each tenant's library. It is safe for concurrent use.
type Catalog struct {
	store     Store
	limits    limits.Limits
	libraries *catalog.Cache[*Library]
	// parsed is by digest, so that a change to one document parses no other again.
	parsed *lru.Cache[string, edition]
}

// stored is the source of an entry. It pins what was settled when the document was applied, so that
// a later document changes neither what this one inherits nor its ids.
type stored struct {
	Text    string            `json:"text"`
	Files   map[string]string `json:"files,omitempty"`
	Parent  string            `json:"parent,omitempty"`
	Yielded []string          `json:"yielded,omitempty"`
}

// edition is a document with the name of its catalog.
type edition struct {
	*Document
	parent string
}

// NewCatalog returns the documents in a store.
func NewCatalog(store Store, l limits.Limits, logger *slog.Logger) *Catalog {
	c := &Catalog{store: store, limits: l}
	c.parsed, _ = lru.New[string, edition](2 * maxDocuments) // fails only for a size below 1
	c.libraries = catalog.New(store, Kind, func(active []record.Entry) (*Library, error) {
		editions, err := c.editions(active)
		return join(editions), err
	}, logger)
	return c
}

// Library returns a tenant's. A change that another node made is seen within a second.
func (c *Catalog) Library(ctx context.Context, tenant string) (*Library, error) {
	return c.libraries.Get(ctx, tenant)
}

// Latest is Library with no delay, at the cost of reading every document.
func (c *Catalog) Latest(ctx context.Context, tenant string) (*Library, error) {
	editions, err := c.active(ctx, tenant)
	return join(editions), err
}

func (c *Catalog) active(ctx context.Context, tenant string) ([]edition, error) {
	entries, err := c.store.ActiveEntries(ctx, tenant, Kind)
	if err != nil {
		return nil, err
	}
	return c.editions(entries)
}

func (c *Catalog) editions(entries []record.Entry) ([]edition, error) {
	editions := make([]edition, len(entries))
	for i, entry := range entries {
		known, ok := c.parsed.Get(entry.Digest)
		if !ok {
			var s stored
			err := value.DecodeInto(entry.Source, &s)
			if err == nil {
				// It was within the limits when it was applied, and lowering them must not take it away.
				lifted := c.limits
				lifted.DefinitionBytes, lifted.DefinitionDepth = math.MaxInt32, max(lifted.DefinitionDepth, 1024)
				known, err = s.parse(entry.Name, lifted)
			}
			if err != nil {
				return nil, problem.Configuration.New("this node cannot read the LightAPI document %s: %v", entry.Name, err)
			}
			c.parsed.Add(entry.Digest, known)
		}
		editions[i] = edition{new(*known.Document), known.parent}
		editions[i].Revision = entry.Revision
	}
	return editions, nil
}

func (s stored) parse(file string, l limits.Limits) (edition, error) {
	d, err := Parse(file, []byte(s.Text), l)
	if err != nil {
		return edition{}, err
	}
	d.yielded, d.Files = s.Yielded, make(map[string][]byte, len(s.Files))
	for reference, text := range s.Files {
		d.Files[reference] = []byte(text)
	}
	return edition{d, s.Parent}, nil
}

func join(editions []edition) *Library {
	documents, parents := make([]*Document, len(editions)), map[string]string{}
	for i, e := range editions {
		documents[i], parents[e.Name] = e.Document, e.parent
	}
	return newLibrary(documents, parents)
}
