package files

import (
	"cmp"
	"context"
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/light-workflow/light-workflow/api/client"
	"github.com/light-workflow/light-workflow/engine/dsl"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/source"
)

const workflowKind = "workflow"

var workflow = kind{
	name: workflowKind,
	sign: "a workflow has document.dsl and do",
	is:   func(root source.Node) bool { return root.At("do").Exists() || root.At("document", "dsl").Exists() },
	word: "dsl",
	read: readWorkflow,
}

func readWorkflow(f *File, text []byte, o Options) error {
	plan, warnings, err := dsl.Compile(text, dsl.Options{
		File: f.Path, Limits: o.Limits, Types: o.Types, CheckOnly: o.CheckOnly,
		Load: func(reference string) ([]byte, error) { return readDocument(filepath.Dir(f.Path), reference, o) },
	})
	if f.Warnings = warnings; err != nil {
		return err
	}
	if text, err = source.Clean(text); err != nil {
		return err
	}
	f.plan, f.Name, f.Version, f.Flow = plan, plan.Name, plan.Version, plan.Flow.Name()
	params := client.CreateDefinitionParams{Definition: string(text), Documents: map[string]string{}}
	for reference, content := range plan.Documents {
		params.Documents[reference] = string(content)
	}
	path := f.Path
	f.publish = func(ctx context.Context, c *client.Client) (Published, error) {
		definition, err := client.CreateDefinition.Call(ctx, c, params)
		if err != nil {
			return Published{}, inFile(path, err)
		}
		published := Published{path, workflowKind, definition.Name, definition.Version, definition.Digest, []string{}}
		for _, warning := range definition.Warnings {
			published.Warnings = append(published.Warnings, path+strings.TrimPrefix(warning, serversName))
		}
		return published, nil
	}
	return nil
}

// serversName is what the server calls the file in a position.
const serversName = "definition"

// inFile gives the server's refusal the file's own name.
func inFile(path string, err error) error {
	var mistakes source.Mistakes
	if refusal := problem.As(err); refusal != nil {
		for _, field := range refusal.Errors {
			m := source.Mistake{File: path, Message: field.Message}
			if _, err := fmt.Sscanf(field.Location, serversName+":%d:%d", &m.Line, &m.Column); err == nil {
				mistakes = append(mistakes, m)
			}
		}
	}
	if len(mistakes) > 0 {
		return mistakes
	}
	return fmt.Errorf("%s: %w", path, err)
}

var (
	remoteScheme = regexp.MustCompile(`^(?i:https?)://`)
	fileScheme   = regexp.MustCompile(`^(?i:file):(//(localhost\b)?)?`)
)

// readDocument leaves a remote document to the server, whose egress policy applies to it.
func readDocument(folder, reference string, o Options) ([]byte, error) {
	if remoteScheme.MatchString(reference) {
		return nil, dsl.ErrOffline
	}
	path := fileScheme.ReplaceAllString(reference, "")
	if unescaped, err := url.PathUnescape(path); err == nil {
		path = unescaped
	}
	if !filepath.IsAbs(path) {
		path = filepath.Join(folder, path)
	}
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
		return nil, fmt.Errorf("%s is not a plain file", path)
	}
	text, err := source.ReadFile(path, o.Limits.ValueBytes)
	if err != nil {
		return nil, err
	}
	return source.Clean(text)
}

// ReadWorkflow reads one file, which must be a valid workflow.
func ReadWorkflow(path string, o Options) (File, error) {
	file, err := readFile(path, o)
	if err = cmp.Or(err, file.Errors.Err()); err == nil && file.Kind != workflowKind {
		err = fmt.Errorf("%s is of the kind %s, and not a workflow", path, file.Kind)
	}
	return file, err
}
