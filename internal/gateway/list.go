package gateway

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/value"
)

const (
	maxSearchBytes = 1024
	// shortestWord keeps an intent's "a" and "of" from matching everything.
	shortestWord = 3
)

// Search narrows a list of tools, by their names, titles and descriptions.
type Search struct {
	// Query has words that must all be found. Of Intent's, one is enough, and more rank higher.
	Query  string `json:"query"`
	Intent string `json:"intent"`
}

// List describes, in MCP's form, the tools that the caller may use. The error is a *Failure.
func (g *Gateway) List(ctx context.Context, caller Caller, search Search) ([]any, error) {
	listed, err := g.list(ctx, caller, search)
	if err != nil {
		return nil, g.failure(ctx, "tools/list", err)
	}
	return listed, nil
}

func (g *Gateway) list(ctx context.Context, caller Caller, search Search) ([]any, error) {
	if size := len(search.Query) + len(search.Intent); size > maxSearchBytes {
		return nil, Refusal(problem.Invalid("query and intent have %d bytes, and the limit is %d", size, maxSearchBytes))
	}
	if _, err := g.pace.take(ctx, caller); err != nil {
		return nil, err
	}
	book, err := g.config.Rules(ctx, caller.Tenant)
	if err != nil {
		return nil, err
	}
	var found []*Tool
	scores := map[string]int{}
	for _, source := range g.config.Sources {
		tools, err := source.List(ctx, caller.Principal)
		if err != nil {
			return nil, fmt.Errorf("listing tools: %w", err)
		}
		for _, tool := range tools {
			if _, taken := scores[tool.Name]; taken {
				continue
			}
			scores[tool.Name] = search.score(tool)
			if scores[tool.Name] > 0 && (!governs(book, tool) || book.Offers(ctx, caller.request(tool, nil))) {
				found = append(found, tool)
			}
		}
	}
	slices.SortFunc(found, func(a, b *Tool) int { return cmp.Or(scores[b.Name]-scores[a.Name], strings.Compare(a.Name, b.Name)) })
	listed := make([]any, len(found))
	for i, tool := range found {
		entry, _ := book.Endpoint(tool.Endpoint)
		listed[i] = tool.describe(entry != nil && entry.Filters())
	}
	return listed, nil
}

// score is zero for a tool that does not match.
func (s Search) score(tool *Tool) (score int) {
	text := strings.ToLower(tool.Name + " " + tool.Title + " " + tool.Description)
	if slices.ContainsFunc(words(s.Query), func(word string) bool { return !strings.Contains(text, word) }) {
		return 0
	}
	if s.Intent == "" {
		return 1
	}
	for _, word := range words(s.Intent) {
		if len(word) >= shortestWord && strings.Contains(text, word) {
			score++
		}
	}
	return score
}

func words(text string) []string {
	return strings.FieldsFunc(strings.ToLower(text), func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) })
}

// describe leaves out the output schema of a tool whose results are filtered, since they would not fit it.
func (t *Tool) describe(filtered bool) map[string]any {
	described := map[string]any{
		"name": t.Name, "description": cmp.Or(t.Description, t.Title, t.Name), "inputSchema": ofObject(t.InputSchema),
		"annotations": map[string]any{"readOnlyHint": t.ReadOnly},
	}
	if t.Title != "" {
		described["title"] = t.Title
	}
	if t.OutputSchema != nil && !filtered {
		described["outputSchema"] = ofObject(t.OutputSchema)
	}
	return described
}

// ofObject gives a schema the form that MCP demands. A client refuses the whole list for one that lacks it.
func ofObject(schema map[string]any) map[string]any {
	properties := value.Merge(schema["properties"], nil)
	for name, property := range properties {
		switch property {
		case true:
			properties[name] = map[string]any{}
		case false:
			properties[name] = map[string]any{"not": map[string]any{}}
		}
	}
	return value.Merge(schema, map[string]any{"type": "object", "properties": properties})
}
