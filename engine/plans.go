package engine

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"

	lru "github.com/hashicorp/golang-lru/v2"

	"github.com/light-workflow/light-workflow/engine/dsl"
	"github.com/light-workflow/light-workflow/internal/limits"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/record"
	"github.com/light-workflow/light-workflow/tasks"
)

const plansKept = 1024

// plans keeps compiled definitions. A published version never changes, so none goes stale.
type plans struct {
	store  definitionStore
	limits limits.Limits
	specs  []tasks.Spec
	kept   *lru.Cache[planKey, *plan]
	latest latestVersions
}

type planKey struct{ tenant, name, version string }

type plan struct {
	*dsl.Plan
	digest string
}

func newPlans(store definitionStore, l limits.Limits, specs []tasks.Spec) *plans {
	kept, _ := lru.New[planKey, *plan](plansKept) // fails only for a size below one
	return &plans{store: store, limits: l, specs: specs, kept: kept}
}

// find is get for a name and a version that a user gave. The empty version is the latest.
func (p *plans) find(ctx context.Context, tenant, name, version string) (found *plan, err error) {
	if version == "" {
		if version, err = p.latest.find(ctx, p.store, tenant, name); errors.Is(err, record.ErrNotFound) {
			return nil, problem.NotFound("no workflow is named %q; a name is namespace.name, and apply publishes one", name)
		} else if err != nil {
			return nil, err
		}
	}
	if found, err = p.get(ctx, planKey{tenant, name, version}); errors.Is(err, record.ErrNotFound) {
		return nil, problem.NotFound("no workflow named %q has the version %q", name, version)
	}
	return found, err
}

func (p *plans) get(ctx context.Context, key planKey) (*plan, error) {
	if kept, ok := p.kept.Get(key); ok {
		return kept, nil
	}
	stored, err := p.store.Definition(ctx, key.tenant, key.name, key.version)
	if err != nil {
		return nil, err
	}
	// It was within the limits when it was published, and lowering them must not strand its instances.
	lifted := p.limits
	lifted.DefinitionBytes, lifted.DefinitionDepth = math.MaxInt32, max(lifted.DefinitionDepth, 1024)
	compiled, _, err := dsl.Compile(stored.Source, dsl.Options{
		File: key.name, Limits: lifted, Types: p.specs,
		Load: func(reference string) ([]byte, error) { return document(stored.Documents, reference) },
	})
	if err != nil {
		return nil, problem.Conflict("this node cannot run %s %s: %v", key.name, key.version, err)
	}
	result := &plan{compiled, digestOf(stored.Source, stored.Documents)}
	p.kept.Add(key, result)
	return result, nil
}

func document(documents map[string][]byte, reference string) ([]byte, error) {
	content, ok := documents[reference]
	if !ok {
		return nil, errors.New("it was not sent along with the definition, and a server reads no files of its own")
	}
	return content, nil
}

func digestOf(source []byte, documents map[string][]byte) string {
	sum := sha256.New()
	sum.Write(source)
	for _, reference := range slices.Sorted(maps.Keys(documents)) {
		fmt.Fprintf(sum, "\x00%q %d\n%s", reference, len(documents[reference]), documents[reference])
	}
	return "sha256:" + hex.EncodeToString(sum.Sum(nil))
}
