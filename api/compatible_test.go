package api_test

import (
	"bytes"
	"encoding/json"
	"flag"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/getkin/kin-openapi/openapi3"

	"github.com/light-workflow/light-workflow/api/internal/apitest"
)

const recordedDocument = "../testdata/promises/openapi.json"

var update = flag.Bool("update", false, "record the OpenAPI document, if it breaks no client")

func TestTheAPIBreaksNoClientOfTheRecordedOne(t *testing.T) {
	t.Parallel()
	var served bytes.Buffer
	if err := json.Indent(&served, []byte(apitest.New(t, apitest.Options{}).Bearer("").Send(t, "GET /openapi.json", "").Body+"\n"), "", " "); err != nil {
		t.Fatal(err)
	}
	recorded, err := os.ReadFile(recordedDocument)
	if err != nil {
		t.Fatal(err)
	}
	switch found := breaks(t, recorded, served.Bytes()); {
	case len(found) > 0:
		t.Errorf("these changes break clients:\n%s", strings.Join(found, "\n"))
	case *update:
		err = os.WriteFile(recordedDocument, served.Bytes(), 0o644)
	case !bytes.Equal(recorded, served.Bytes()):
		t.Error("the API has grown: record it with go test ./api -run RecordedOne -update")
	}
	if err != nil {
		t.Fatal(err)
	}
}

func TestBreaksAreToldFromGrowth(t *testing.T) {
	t.Parallel()
	const before = `{"openapi": "3.1.0", "paths": {"/a": {"post": {"operationId": "a.do",
		"parameters": [{"name": "limit", "in": "query", "schema": {"type": "integer", "maximum": 10}}],
		"requestBody": {"content": {"application/json": {"schema": {"required": [], "properties": {"mode": {"type": "string", "enum": ["x", "y"]}}}}}},
		"responses": {"200": {"content": {"application/json": {"schema": {"required": ["id"], "properties": {"id": {"items": {"type": "string"}}}}}}}}}}}}`
	for _, c := range []struct{ old, now, want string }{
		{`"/a"`, `"/b"`, "is gone"},
		{`a.do`, `a.make`, "renamed"},
		{`"limit"`, `"most"`, "limit is gone"},
		{`"in": "query"`, `"in": "query", "required": true`, "limit is now required"},
		{`"maximum": 10`, `"maximum": 9`, "narrower"},
		{`"required": []`, `"required": ["mode"]`, "mode is now required"},
		{`["x", "y"]`, `["x"]`, "no longer takes y"},
		{`"required": ["id"]`, `"required": []`, "id may now be missing"},
		{`"items": {"type": "string"}`, `"items": {"type": "integer"}`, "another type"},
		{`"maximum": 10`, `"maximum": 11`, ""},
		{`["x", "y"]`, `["x", "y", "z"]`, ""},
		{`"properties": {"id"`, `"properties": {"more": {}, "id"`, ""},
	} {
		found := strings.Join(breaks(t, []byte(before), []byte(strings.Replace(before, c.old, c.now, 1))), "; ")
		if !strings.Contains(found, c.want) || c.want == "" && found != "" {
			t.Errorf("%s: got %q, want %q", c.now, found, c.want)
		}
	}
}

// comparison finds what a client of the old document would trip over.
type comparison struct {
	found []string
	seen  map[schemaUse]bool
}

type schemaUse struct {
	schema *openapi3.Schema
	sent   bool
}

func breaks(t *testing.T, oldText, newText []byte) []string {
	load := func(text []byte) *openapi3.T {
		document, err := openapi3.NewLoader().LoadFromData(text)
		if err != nil {
			t.Fatal(err)
		}
		return document
	}
	c, now := comparison{seen: map[schemaUse]bool{}}, load(newText)
	for path, item := range load(oldText).Paths.Map() {
		for method, old := range item.Operations() {
			if at := now.Paths.Value(path); c.holds(at != nil && at.GetOperation(method) != nil, "%s %s is gone", method, path) {
				c.operation(old, at.GetOperation(method))
			}
		}
	}
	return c.found
}

func (c *comparison) holds(condition bool, format string, args ...any) bool {
	if !condition {
		c.found = append(c.found, fmt.Sprintf(format, args...))
	}
	return condition
}

func (c *comparison) operation(old, now *openapi3.Operation) {
	at := old.OperationID
	c.holds(at == now.OperationID, "%s has been renamed", at)
	c.holds(old.Security != nil || now.Security == nil, "%s now needs a token", at)
	for _, p := range old.Parameters {
		if kept := now.Parameters.GetByInAndName(p.Value.In, p.Value.Name); c.holds(kept != nil, "%s: %s is gone", at, p.Value.Name) {
			c.schema(at+" "+kept.Name, p.Value.Schema, kept.Schema, true)
		}
	}
	for _, p := range now.Parameters {
		was := old.Parameters.GetByInAndName(p.Value.In, p.Value.Name)
		c.holds(!p.Value.Required || was != nil && was.Required, "%s: %s is now required", at, p.Value.Name)
	}
	if old.RequestBody == nil {
		c.holds(now.RequestBody == nil || !now.RequestBody.Value.Required, "%s now needs a body", at)
	} else if c.holds(now.RequestBody != nil, "%s takes no body", at) {
		c.content(at+" body", old.RequestBody.Value.Content, now.RequestBody.Value.Content, true)
	}
	for status, response := range old.Responses.Map() {
		if kept := now.Responses.Value(status); c.holds(kept != nil, "%s no longer answers %s", at, status) {
			c.content(at+" result", response.Value.Content, kept.Value.Content, false)
		}
	}
}

func (c *comparison) content(at string, old, now openapi3.Content, sent bool) {
	for media, was := range old {
		if c.holds(now[media] != nil, "%s is no longer %s", at, media) {
			c.schema(at, was.Schema, now[media].Schema, sent)
		}
	}
}

// schema lets what a client sends get wider, and what it gets gain fields.
func (c *comparison) schema(at string, oldRef, nowRef *openapi3.SchemaRef, sent bool) {
	if oldRef == nil || c.seen[schemaUse{oldRef.Value, sent}] || !c.holds(nowRef != nil, "%s is gone", at) {
		return
	}
	old, now := oldRef.Value, nowRef.Value
	c.seen[schemaUse{old, sent}] = true
	c.holds(slices.Equal(old.Type.Slice(), now.Type.Slice()) && old.Format == now.Format, "%s has another type", at)
	for name, property := range old.Properties {
		c.schema(at+"."+name, property, now.Properties[name], sent)
	}
	c.schema(at+"[]", old.Items, now.Items, sent)
	c.schema(at+".*", old.AdditionalProperties.Schema, now.AdditionalProperties.Schema, sent)
	if !sent {
		for _, name := range old.Required {
			c.holds(slices.Contains(now.Required, name), "%s.%s may now be missing", at, name)
		}
		return
	}
	for _, name := range now.Required {
		c.holds(slices.Contains(old.Required, name), "%s.%s is now required", at, name)
	}
	for _, option := range old.Enum {
		c.holds(now.Enum == nil || slices.Contains(now.Enum, option), "%s no longer takes %v", at, option)
	}
	lowerKept := (now.Min == nil || old.Min != nil && *now.Min <= *old.Min) && now.MinLength <= old.MinLength && now.MinItems <= old.MinItems
	upperKept := noLower(old.Max, now.Max) && noLower(old.MaxLength, now.MaxLength) && noLower(old.MaxItems, now.MaxItems)
	c.holds(lowerKept && upperKept && (now.Enum == nil || old.Enum != nil) && (now.Pattern == "" || now.Pattern == old.Pattern), "%s is narrower", at)
}

func noLower[T float64 | uint64](old, now *T) bool { return now == nil || old != nil && *now >= *old }
