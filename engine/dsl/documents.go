package dsl

import (
	"errors"
	"fmt"
	"io/fs"
	"path"
	"regexp"
	"strings"

	"github.com/light-workflow/light-workflow/engine/expr"
	"github.com/light-workflow/light-workflow/internal/source"
	"github.com/light-workflow/light-workflow/tasks"
)

// maxDocuments bounds the documents of one workflow. Together they may be as large as one value.
const maxDocuments = 256

var (
	uriScheme  = regexp.MustCompile(`^([A-Za-z][A-Za-z0-9+.-]*:|//)`)
	fileScheme = regexp.MustCompile(`^(?i:file):(//)?`)
	httpScheme = regexp.MustCompile(`^(?i:https?)://`)
)

// isLocal reports whether a reference is to a file that is published with the workflow.
func isLocal(reference string) bool {
	return !uriScheme.MatchString(reference) || fileScheme.MatchString(reference)
}

// load reads a document into the plan.
func (c *compiler) load(reference string) ([]byte, error) {
	if content, loaded := c.plan.Documents[reference]; loaded {
		return content, nil
	}
	if err := c.loadErrors[reference]; err != nil {
		return nil, err
	}
	if c.options.Load == nil {
		return nil, errors.New("no documents came with the workflow")
	}
	if len(c.plan.Documents)+len(c.loadErrors) >= maxDocuments {
		return nil, fmt.Errorf("the workflow refers to more than the limit of %d documents", maxDocuments)
	}
	content, err := c.options.Load(reference)
	if size, limit := c.loadedBytes+len(content), c.options.Limits.ValueBytes; err == nil && size > limit {
		err = fmt.Errorf("with it the workflow's documents have %d bytes, and the limit is %d", size, limit)
	}
	if err != nil {
		c.loadErrors[reference] = err
		return nil, err
	}
	c.plan.Documents[reference] = content
	c.loadedBytes += len(content)
	return content, nil
}

// documentEndpoint compiles an endpoint that locates a document, and publishes a local one.
func (c *compiler) documentEndpoint(n source.Node, spec *tasks.Spec, s scope) *expr.Expr {
	written := uriOf(n)
	uri := c.read(written, s, expr.Scope.URI)
	constant, isConstant := uri.Constant()
	if reference, _ := constant.(string); isConstant && reference != "" && isLocal(reference) {
		c.publish(written, reference, spec)
	}
	// A value at the very start is the URI's base, which may well be remote.
	if text := strings.TrimSpace(written.Text()); !isConstant && isLocal(text) && strings.IndexAny(text, "${") > 0 {
		c.add(written.Mistake("a file is read when the workflow is published, so its name cannot hold a value"))
	}
	return c.endpointAt(uri, n, s)
}

// inclusion is a document whose references one task type has followed.
type inclusion struct{ taskType, reference string }

// publish loads a document, and the local ones that it refers to.
func (c *compiler) publish(at source.Node, reference string, spec *tasks.Spec) {
	content, err := c.load(reference)
	if c.options.CheckOnly && errors.Is(err, fs.ErrNotExist) {
		c.warn(at.Mistake("%.200q is not there; the workflow cannot be published or run without it", reference))
		return
	}
	if err != nil {
		c.add(at.Mistake("cannot read %.200q: %v", reference, err))
		return
	}
	key := inclusion{spec.Name, reference}
	if spec.Includes == nil || c.included[key] {
		return
	}
	c.included[key] = true
	for _, other := range spec.Includes(reference, content) {
		if other, _, _ = strings.Cut(other, "#"); other != "" && isLocal(other) {
			c.publish(at, beside(reference, other), spec)
		}
	}
}

// beside resolves a local reference that a document makes.
func beside(document, reference string) string {
	if fileScheme.MatchString(reference) {
		return reference
	}
	scheme := fileScheme.FindString(document)
	if path.IsAbs(reference) {
		return scheme + reference
	}
	return scheme + path.Join(path.Dir(document[len(scheme):]), reference)
}
