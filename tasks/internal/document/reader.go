package document

import (
	"context"
	"crypto/sha256"
	"fmt"
	"maps"
	"net/http"
	"net/url"
	"path"
	"regexp"
	"slices"
	"strings"

	"github.com/light-workflow/light-workflow/internal/outbound"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/tasks"
	"github.com/light-workflow/light-workflow/tasks/internal/httpcall"
)

const maxFiles = 256

// Resource is the standard's external resource.
type Resource struct {
	Endpoint httpcall.Endpoint `json:"endpoint"`
}

// Reader reads one document and those that it refers to: over HTTP, or from the files that were
// published with the workflow. It never opens a file. It is for one goroutine at a time.
type Reader struct {
	// Root locates the document. For a published one it is only a path.
	Root *url.URL

	client    *outbound.Client
	session   *outbound.Session
	published map[string][]byte
	files     map[string][]byte
	bytes     int
}

// Load returns what parse makes of a task's document.
func (c *Cache[T]) Load(ctx context.Context, client *outbound.Client, call *tasks.Call, resource Resource,
	parse func(context.Context, *Reader) (T, error),
) (none T, err error) {
	r := &Reader{client: client, files: map[string][]byte{}}
	name, caller := resource.Endpoint.URI, httpcall.Caller(call)
	if fileScheme.MatchString(name) || !strings.Contains(name, "://") {
		r.Root, r.published = &url.URL{Path: filePath(name)}, call.Documents
		name += digest(call.Documents)
	} else if r.Root, err = outbound.ParseURL(name); err != nil {
		return none, err
	} else {
		caller.Authentication = resource.Endpoint.Authentication
	}
	if r.session, err = client.Open(ctx, caller, r.Root); err != nil {
		return none, err
	}
	return c.Get(ctx, Key{r.session.Identity(), name}, func(ctx context.Context) (T, int, error) {
		made, err := parse(ctx, r)
		return made, r.bytes, err
	})
}

var fileScheme = regexp.MustCompile(`^(?i:file):(//)?`)

// filePath gives the spellings of a published file's name one form.
func filePath(reference string) string { return path.Clean(fileScheme.ReplaceAllString(reference, "")) }

func digest(files map[string][]byte) string {
	hash := sha256.New()
	for _, name := range slices.Sorted(maps.Keys(files)) {
		fmt.Fprintf(hash, "%q %d ", name, len(files[name]))
		hash.Write(files[name])
	}
	return string(hash.Sum(nil))
}

// Resolve locates a reference that is made in the document at base.
func Resolve(base, reference *url.URL) *url.URL {
	if base.Scheme != "" || reference.Scheme != "" {
		return base.ResolveReference(reference)
	}
	resolved := url.URL{Path: base.Path, Fragment: reference.Fragment}
	if reference.Path != "" {
		resolved.Path = path.Join(path.Dir(base.Path), reference.Path)
	}
	return &resolved
}

// Name is a location for a message.
func Name(location *url.URL) string {
	if location.Scheme == "" {
		return location.Path
	}
	return outbound.Describe(location)
}

// Read returns the bytes at a location. All that one Reader reads counts toward the limit on one value.
func (r *Reader) Read(ctx context.Context, location *url.URL) (content []byte, err error) {
	file := *location
	if file.Scheme == "" && r.Root.Scheme != "" {
		file = *r.Root.ResolveReference(location)
	}
	file.Fragment, file.RawFragment = "", ""
	if content, ok := r.files[file.String()]; ok {
		return content, nil
	}
	if len(r.files) == maxFiles {
		return nil, problem.Limit("%s refers to more than the limit of %d files", Name(r.Root), maxFiles)
	}
	if file.Scheme == "http" || file.Scheme == "https" {
		content, err = r.fetch(ctx, &file)
	} else {
		content, err = r.find(&file)
	}
	if err != nil {
		return nil, err
	}
	limit := r.client.Limits().ValueBytes
	if r.bytes += len(content); r.bytes > limit {
		return nil, problem.Limit("%s and the files it refers to are larger than the limit on one value, %d bytes", Name(r.Root), limit)
	}
	r.files[file.String()] = content
	return content, nil
}

func (r *Reader) fetch(ctx context.Context, location *url.URL) ([]byte, error) {
	header := http.Header{"Accept": {"application/json, application/yaml, */*;q=0.8"}}
	response, err := r.session.Do(ctx, outbound.Request{Method: http.MethodGet, URL: location, Header: header, Follow: true})
	if err != nil {
		return nil, err
	}
	if !response.OK() {
		return nil, response.Problem()
	}
	return response.Text()
}

func (r *Reader) find(location *url.URL) ([]byte, error) {
	wanted := path.Clean(location.Host + location.Path)
	for _, name := range slices.Sorted(maps.Keys(r.published)) {
		if filePath(name) == wanted {
			return outbound.ToUTF8(r.published[name], "")
		}
	}
	return nil, problem.Configuration.New(
		"the document %s is not an http or https URL, and was not published with the workflow; the service never reads its own files", Name(location))
}
