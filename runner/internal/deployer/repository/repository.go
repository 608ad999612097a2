// Package repository reads templates from a commit of a Git repository. It makes no checkout and
// starts no program, so nothing in a repository can run or reach the runner's files.
package repository

import (
	"cmp"
	"context"
	"errors"
	"io"
	"net/http"
	"net/url"
	"os"
	"path"
	"path/filepath"

	"github.com/go-git/go-billy/v5/osfs"
	"github.com/go-git/go-git/v5/plumbing"
	"github.com/go-git/go-git/v5/plumbing/cache"
	"github.com/go-git/go-git/v5/plumbing/filemode"
	"github.com/go-git/go-git/v5/plumbing/object"
	"github.com/go-git/go-git/v5/plumbing/storer"
	"github.com/go-git/go-git/v5/storage/filesystem"

	"github.com/light-workflow/light-workflow/internal/problem"
)

// The limits on what is under the template's path.
const (
	maxEntries = 20_000
	maxBytes   = 8 << 20
)

// Source is where templates are.
type Source struct {
	// URL is https or file.
	URL       *url.URL
	Ref, Path string
	// HTTP, Username and Token are for https.
	HTTP            *http.Client
	Username, Token string
}

// Read returns the id of the commit, and its .yaml and .yml files under the path.
func (s Source) Read(ctx context.Context) (commit string, files map[string][]byte, err error) {
	var objects storer.EncodedObjectStorer
	var id plumbing.Hash
	if s.URL.Scheme == "file" {
		folder := filepath.Join(s.URL.Path, ".git")
		if _, err := os.Stat(folder); err != nil {
			folder = s.URL.Path
		}
		local := filesystem.NewStorage(osfs.New(folder), cache.NewObjectLRUDefault())
		defer local.Close()
		if _, err := local.Reference(plumbing.HEAD); err != nil {
			return "", nil, problem.Configuration.New("the runner finds no Git repository at %s", s.URL)
		}
		objects = local
		id, err = s.resolve(local)
	} else {
		objects, id, err = s.fetch(ctx)
	}
	if err != nil {
		return "", nil, err
	}
	found, err := object.GetObject(objects, id)
	for tag, isTag := found.(*object.Tag); err == nil && isTag; tag, isTag = found.(*object.Tag) {
		found, err = tag.Object()
	}
	head, isCommit := found.(*object.Commit)
	if err != nil || !isCommit {
		return "", nil, s.unknownRef()
	}
	files, err = s.templates(objects, head)
	return head.Hash.String(), files, err
}

func (s Source) unknownRef() error {
	return problem.Validation.New("%s has no branch, tag or commit %s", s.URL, cmp.Or(s.Ref, "HEAD"))
}

// resolve refuses a name that is both a branch and a tag, since whoever can push the one could stand in for the other.
func (s Source) resolve(refs storer.ReferenceStorer) (plumbing.Hash, error) {
	if plumbing.IsHash(s.Ref) {
		return plumbing.NewHash(s.Ref), nil
	}
	names := []plumbing.ReferenceName{plumbing.NewBranchReferenceName(s.Ref), plumbing.NewTagReferenceName(s.Ref)}
	if whole := plumbing.ReferenceName(cmp.Or(s.Ref, "HEAD")); whole == plumbing.HEAD || whole.IsBranch() || whole.IsTag() {
		names = []plumbing.ReferenceName{whole}
	}
	var found []plumbing.Hash
	for _, name := range names {
		if name.Validate() != nil {
			continue
		}
		if ref, err := storer.ResolveReference(refs, name); err == nil {
			found = append(found, ref.Hash())
		}
	}
	switch len(found) {
	case 0:
		return plumbing.ZeroHash, s.unknownRef()
	case 1:
		return found[0], nil
	}
	return plumbing.ZeroHash, problem.Validation.New("%s is both a branch and a tag: write %s or %s", s.Ref, names[0], names[1])
}

func (s Source) templates(objects storer.EncodedObjectStorer, commit *object.Commit) (map[string][]byte, error) {
	top, entry := path.Clean(s.Path), &object.TreeEntry{Mode: filemode.Dir, Hash: commit.TreeHash}
	if top != "." {
		tree, err := commit.Tree()
		if err != nil {
			return nil, err
		}
		if entry, err = tree.FindEntry(top); err != nil {
			return nil, problem.Validation.New("the commit %s has no path %s", commit.Hash, s.Path)
		}
	}
	w := walk{objects: objects, files: map[string][]byte{}}
	return w.files, w.visit(top, *entry)
}

type walk struct {
	objects        storer.EncodedObjectStorer
	files          map[string][]byte
	entries, bytes int
}

// visit fails on whatever could hide a template, since a resource that goes missing is pruned.
func (w *walk) visit(name string, entry object.TreeEntry) error {
	switch w.entries++; {
	case w.entries > maxEntries:
		return problem.Limit("the template's path holds more than the limit of %d files", maxEntries)
	case entry.Mode == filemode.Symlink, entry.Mode == filemode.Submodule:
		return problem.Validation.New("%s is a link or a submodule, which is not followed: choose a path without one", name)
	case entry.Mode == filemode.Dir:
		tree, err := object.GetTree(w.objects, entry.Hash)
		for i := 0; err == nil && i < len(tree.Entries); i++ {
			err = w.visit(path.Join(name, tree.Entries[i].Name), tree.Entries[i])
		}
		return err
	case path.Ext(name) != ".yaml" && path.Ext(name) != ".yml":
		return nil
	}
	blob, err := object.GetBlob(w.objects, entry.Hash)
	if err != nil {
		return err
	}
	if w.bytes += int(blob.Size); w.bytes > maxBytes {
		return problem.Limit("with %s, the templates pass the limit of %d bytes", name, maxBytes)
	}
	content, err := blob.Reader()
	if err != nil {
		return err
	}
	w.files[name], err = io.ReadAll(content)
	return errors.Join(err, content.Close())
}
