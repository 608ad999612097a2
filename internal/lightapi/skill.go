package lightapi

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/value"
)

// Skills writes endpoints as a catalog file. Each is a skill that says how to call it, and a tool with its schemas.
func Skills(endpoints []*Endpoint) ([]byte, error) {
	skills, tools := map[string]any{}, map[string]any{}
	for _, e := range endpoints {
		name := strings.Replace(e.ID, "/", ".", 1)
		if e.Visibility == "restricted" || e.Lifecycle == "retired" {
			return nil, problem.Invalid("%s is restricted or retired, so it cannot be offered as a skill", e.ID)
		}
		shared := map[string]any{
			"description": fmt.Sprintf("%.1000s", cmp.Or(e.Summary, e.node.At("description").Text(), e.ID)),
			"version":     fmt.Sprintf("%.64s", e.Document.Version), "tags": e.skillTags(),
		}
		skills[name] = value.Merge(shared, map[string]any{"instructions": e.instructions(), "tools": []any{name}})
		tool := value.Merge(shared, map[string]any{"inputSchema": e.InputSchema()})
		if described, _ := e.Document.schema(e.node.At("result", "schema")); described != nil {
			tool["outputSchema"] = described
		}
		tools[name] = tool
	}
	return value.Encode(map[string]any{"catalog": map[string]any{"skills": skills, "tools": tools}}), nil
}

func (e *Endpoint) skillTags() []any {
	const maxTags = 32
	tags, seen := []any{}, map[string]bool{"": true}
	for _, tag := range append([]string{"lightapi", e.node.At("capability", "group").Text()}, e.Tags...) {
		if !seen[tag] && len(tags) < maxTags {
			tags, seen[tag] = append(tags, tag), true
		}
	}
	return tags
}

func (e *Endpoint) instructions() string {
	skill := e.node.At("agent", "skill")
	lines := []string{
		e.Summary, e.node.At("description").Text(), skill.At("notes").Text(), e.node.At("safety", "notes").Text(),
		fmt.Sprintf("A workflow calls this endpoint with `call: lightapi` and `endpointId: %s`.", e.ID),
	}
	if e.Destructive() {
		lines = append(lines, "It is destructive or privileged: have a person confirm each call first.")
	}
	for _, name := range texts(skill.At("examples")) {
		if example, _ := e.example(name); example.At("input").Exists() {
			lines = append(lines, fmt.Sprintf("Example %s: %s\n`%s`", name, example.At("summary").Text(), value.Encode(example.At("input").Value)))
		}
	}
	if related := texts(skill.At("relatedOperations")); len(related) > 0 {
		lines = append(lines, "Related operations: "+strings.Join(related, ", "))
	}
	var text strings.Builder
	for _, line := range lines {
		if line != "" {
			text.WriteString(strings.TrimSpace(line) + "\n\n")
		}
	}
	return strings.TrimSpace(text.String())
}
