package tokenize

import (
	"context"
	"maps"
	"slices"

	lru "github.com/hashicorp/golang-lru/v2"

	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/record"
	"github.com/light-workflow/light-workflow/internal/value"
)

const (
	// mostValues bounds the distinct values of one call, and maxValueBytes each of them.
	mostValues    = 10_000
	maxValueBytes = 4096
	// cached is how many tokens a node remembers, in each direction.
	cached = 10_000
	// mostTries is how many tokens are tried for one value before its scheme counts as used up.
	mostTries = 50
)

// Store keeps the tokens.
type Store interface {
	// AddPIITokens stores those whose token and hash are both new, and returns what is stored under each hash.
	AddPIITokens(ctx context.Context, tenant string, proposed []record.PIIToken) ([]record.PIIToken, error)
	// PIITokens leaves out those that it does not have.
	PIITokens(ctx context.Context, tenant string, tokens []string) ([]record.PIIToken, error)
}

// Keys encrypts values, and hashes them in a way that no rotation changes.
type Keys interface {
	Seal(plain []byte, label string) []byte
	Open(ctx context.Context, sealed []byte, label string) ([]byte, error)
	Index(purpose string, message []byte) []byte
}

// Vault is safe for concurrent use. What a user gave wrongly is a validation error, which says where
// and quotes neither a value nor a token.
type Vault struct {
	store Store
	keys  Keys
	// A token never changes, so neither of these goes stale. Neither holds clear text.
	byHash  *lru.Cache[string, string]
	byToken *lru.Cache[[2]string, []byte]
}

// NewVault returns a vault.
func NewVault(store Store, keys Keys) *Vault {
	byHash, _ := lru.New[string, string](cached) // these fail only for a size below one
	byToken, _ := lru.New[[2]string, []byte](cached)
	return &Vault{store: store, keys: keys, byHash: byHash, byToken: byToken}
}

// Tokenize returns v with the fields replaced by their tokens.
func (vault *Vault) Tokenize(ctx context.Context, tenant string, v any, fields []Field) (any, error) {
	return replaceAll(v, fields, func(f Field, places map[string]string) (map[string]string, error) {
		return vault.tokensFor(ctx, tenant, f.Scheme, places)
	})
}

// Detokenize returns v with the fields replaced by their values. An unknown token fails it.
func (vault *Vault) Detokenize(ctx context.Context, tenant string, v any, fields []Field) (any, error) {
	return replaceAll(v, fields, func(_ Field, places map[string]string) (map[string]string, error) {
		return vault.valuesFor(ctx, tenant, places)
	})
}

// replaceAll has lookUp give the replacements for all of a field's strings at once. It is told where each first stands.
func replaceAll(v any, fields []Field, lookUp func(f Field, places map[string]string) (map[string]string, error)) (any, error) {
	done, count := map[string]bool{}, 0
	for _, f := range fields {
		places := map[string]string{}
		_, err := f.rewrite(v, f.Path, "$", func(text, at string) (string, error) {
			if done[at] {
				return "", problem.Validation.New("%s is named by two fields", at)
			}
			if done[at] = true; places[text] == "" {
				places[text] = at
			}
			return text, nil
		})
		if err != nil {
			return nil, problem.Validation.New("%v", err)
		}
		if count += len(places); count > mostValues {
			return nil, problem.Limit("the fields have at least %d different values, and the limit is %d", count, mostValues)
		}
		replacements, err := lookUp(f, places)
		if err != nil {
			return nil, err
		}
		if v, err = f.rewrite(v, f.Path, "$", func(text, _ string) (string, error) { return replacements[text], nil }); err != nil {
			return nil, err
		}
	}
	return v, nil
}

func (vault *Vault) tokensFor(ctx context.Context, tenant string, scheme *Scheme, places map[string]string) (map[string]string, error) {
	tokens, missing := map[string]string{}, map[string]string{}
	for _, text := range slices.Sorted(maps.Keys(places)) {
		if len(text) > maxValueBytes {
			return nil, problem.Limit("%s has %d bytes, and the limit for a tokenized value is %d", places[text], len(text), maxValueBytes)
		}
		if err := scheme.check(text); err != nil {
			return nil, problem.Validation.New("%s %v", places[text], err)
		}
		hash := string(vault.keys.Index("pii", value.Encode([]any{tenant, scheme.Name, text})))
		if token, ok := vault.byHash.Get(hash); ok {
			tokens[text] = token
		} else {
			missing[hash] = text
		}
	}
	// The database's unique keys settle races. A value that is still missing drew a token that is taken.
	for try := 0; len(missing) > 0; try++ {
		var proposed []record.PIIToken
		for hash, text := range missing {
			if try == mostTries {
				return nil, problem.Limit("the scheme %s has no token left for a value as short as %s; use UUID", scheme.Name, places[text])
			}
			token := scheme.generate(text)
			proposed = append(proposed, record.PIIToken{Token: token, Hash: []byte(hash), Sealed: vault.keys.Seal([]byte(text), label(tenant, token))})
		}
		stored, err := vault.store.AddPIITokens(ctx, tenant, proposed)
		if err != nil {
			return nil, err
		}
		for _, t := range stored {
			vault.byHash.Add(string(t.Hash), t.Token)
			tokens[missing[string(t.Hash)]] = t.Token
			delete(missing, string(t.Hash))
		}
	}
	return tokens, nil
}

func (vault *Vault) valuesFor(ctx context.Context, tenant string, places map[string]string) (map[string]string, error) {
	sealed := map[string][]byte{}
	var missing []string
	for token := range places {
		if sealed[token], _ = vault.byToken.Get([2]string{tenant, token}); sealed[token] == nil {
			missing = append(missing, token)
		}
	}
	if len(missing) > 0 {
		stored, err := vault.store.PIITokens(ctx, tenant, missing)
		if err != nil {
			return nil, err
		}
		for _, t := range stored {
			sealed[t.Token] = t.Sealed
			vault.byToken.Add([2]string{tenant, t.Token}, t.Sealed)
		}
	}
	values := make(map[string]string, len(places))
	for _, token := range slices.Sorted(maps.Keys(places)) {
		if sealed[token] == nil {
			return nil, problem.Validation.New("%s is not a token of this tenant", places[token])
		}
		plain, err := vault.keys.Open(ctx, sealed[token], label(tenant, token))
		if err != nil {
			return nil, err
		}
		values[token] = string(plain)
	}
	return values, nil
}

func label(tenant, token string) string { return string(value.Encode([]any{"pii", tenant, token})) }
