package agents

import (
	"cmp"
	"context"
	"slices"
	"strings"
	"unicode"

	"github.com/light-workflow/light-workflow/internal/problem"
)

// Query narrows a search. An empty field matches all.
type Query struct {
	Kind string
	// Words are looked for in names, tags and descriptions. One that is found is enough.
	Words string
	// Tag also matches the tags below it: claims matches claims/auto.
	Tag string
	// Agent keeps only that agent, its skills and their tools.
	Agent string
}

// Search returns the entries that match, the best first, and otherwise by kind and name.
func (c *Catalog) Search(ctx context.Context, tenant string, q Query) ([]Entry, error) {
	type hit struct {
		Entry
		score int
	}
	var hits []hit
	words := strings.FieldsFunc(strings.ToLower(q.Words), func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) })
	linked := map[string][]string{Agent: {q.Agent}}
	for _, kind := range kinds { // each kind links only to the next
		entries, err := c.Entries(ctx, tenant, kind)
		if err != nil {
			return nil, err
		}
		if _, known := entries[q.Agent]; kind == Agent && q.Agent != "" && !known {
			return nil, problem.NotFound("there is no agent %q", q.Agent)
		}
		for _, e := range entries {
			if q.Agent != "" {
				if !slices.Contains(linked[kind], e.Name) {
					continue
				}
				linked[Skill], linked[Tool] = append(linked[Skill], e.Skills...), append(linked[Tool], e.Tools...)
			}
			if score := e.score(words); cmp.Or(q.Kind, kind) == kind && e.hasTag(q.Tag) && (score > 0 || q.Words == "") {
				hits = append(hits, hit{e, score})
			}
		}
	}
	slices.SortFunc(hits, func(a, b hit) int {
		return cmp.Or(b.score-a.score, strings.Compare(a.Kind, b.Kind), strings.Compare(a.Name, b.Name))
	})
	found := make([]Entry, len(hits))
	for i, h := range hits {
		found[i] = h.Entry
	}
	return found, nil
}

func (e Entry) hasTag(want string) bool {
	return want == "" || slices.ContainsFunc(e.Tags, func(tag string) bool { return tag == want || strings.HasPrefix(tag, want+"/") })
}

// score weighs a word most in the name, and least in the description.
func (e Entry) score(words []string) (score int) {
	for i, text := range []string{e.Description, strings.Join(e.Tags, " "), e.Name} {
		text = strings.ToLower(text)
		for _, word := range words {
			if strings.Contains(text, word) {
				score += i + 1
			}
		}
	}
	return score
}

// Disclose returns as much of an entry as a level shows, so that a model can read many summaries and
// few wholes. "detail" adds links, settings and schemas to the summary, and "full" the instructions.
func (e Entry) Disclose(level string) Entry {
	switch level {
	case "full":
	case "detail":
		e.Instructions = ""
	default:
		e = Entry{Kind: e.Kind, Name: e.Name, Revision: e.Revision, Version: e.Version, Description: e.Description, Tags: e.Tags}
	}
	return e
}
