package files

import (
	"context"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/light-workflow/light-workflow/api/client"
	"github.com/light-workflow/light-workflow/engine/dsl"
	"github.com/light-workflow/light-workflow/internal/lightapi"
	"github.com/light-workflow/light-workflow/internal/livetest"
	"github.com/light-workflow/light-workflow/internal/source"
	"github.com/light-workflow/light-workflow/tasks"
)

// maxSourceFiles is as many as the server takes with one document.
const maxSourceFiles = 256

var lightAPI = kind{
	name: lightapi.Kind,
	sign: "a LightAPI document has lightapi and operations",
	is:   func(root source.Node) bool { return root.At("lightapi").Exists() },
	word: "lightapi:",
	read: readLightAPI,
}

// readLightAPI looks at one document alone. What it takes from others is for the server to check.
func readLightAPI(f *File, text []byte, o Options) error {
	d, err := lightapi.Parse(f.Path, text, o.Limits)
	if err != nil {
		return err
	}
	f.Name, f.Version, f.reach = d.Name, d.Version, d.Reach()
	folder := filepath.Dir(f.Path)
	params := client.ApplyLightAPIParams{Files: readSources(d, folder, o)}
	if params.Catalog, err = catalogName(d.Catalog(), folder, o); err != nil {
		return err
	}
	library := lightapi.Alone(d)
	found := library.Check(d.Name)
	if f.Warnings = found.Warnings; len(found.Mistakes) > 0 {
		return found.Mistakes
	}
	if err := livetest.CheckSchedules(library, d.Name, func(workflow []byte) error {
		_, _, err := dsl.Compile(workflow, dsl.Options{Limits: o.Limits})
		return err
	}); err != nil {
		return err
	}
	text, err = source.Clean(text)
	params.Document = string(text)
	file := f.Path
	f.publish = func(ctx context.Context, c *client.Client) (Published, error) {
		applied, err := client.ApplyLightAPI.Call(ctx, c, params)
		if err != nil {
			return Published{}, inFile(file, err)
		}
		published := Published{file, lightapi.Kind, applied.Name, d.Version, applied.Digest, []string{}}
		for _, warning := range applied.Warnings {
			published.Warnings = append(published.Warnings, file+strings.TrimPrefix(warning, serversName))
		}
		return published, nil
	}
	return err
}

// readSources fills in d.Files, and returns them as text. Check reports a source's file that is missing.
func readSources(d *lightapi.Document, folder string, o Options) map[string]string {
	d.Files = map[string][]byte{}
	texts := map[string]string{}
	var read func(reference string, spec tasks.Spec)
	read = func(reference string, spec tasks.Spec) {
		if d.Files[reference] != nil || len(texts) == maxSourceFiles {
			return
		}
		content, err := readDocument(folder, reference, o)
		if err != nil {
			return
		}
		d.Files[reference], texts[reference] = content, string(content)
		for _, other := range spec.Includes(reference, content) {
			read(path.Join(path.Dir(reference), other), spec)
		}
	}
	for _, file := range d.SourceFiles() {
		if i := slices.IndexFunc(o.Types, func(spec tasks.Spec) bool { return spec.Name == file.Type }); i >= 0 {
			read(file.Reference.Text(), o.Types[i])
		}
	}
	return texts
}

// catalogName is empty unless the catalog is given as a file.
func catalogName(catalog source.Node, folder string, o Options) (string, error) {
	if !slices.Contains(Extensions, strings.TrimPrefix(path.Ext(catalog.Text()), ".")) {
		return "", nil
	}
	text, err := readDocument(folder, catalog.Text(), o)
	if err != nil {
		return "", source.Mistakes{catalog.Mistake("cannot read the catalog: %v", err)}
	}
	parent, err := lightapi.Parse(filepath.Join(folder, catalog.Text()), text, o.Limits)
	if err != nil {
		return "", err
	}
	return parent.Name, nil
}
