// Package workspace keeps the folders that tasks work in. What is in one was put there by a task, so
// nothing here follows a path or a link out of it.
package workspace

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path"
	"slices"
	"syscall"

	"github.com/light-workflow/light-workflow/runner/internal/sandbox"
)

// maxMatches bounds the files that a pattern may match.
const maxMatches = 1000

// Workspace is an open folder.
type Workspace struct{ root *os.Root }

// Path is where it is on the runner's machine.
func (w *Workspace) Path() string { return w.root.Name() }

// Match lists the paths that fit a pattern. There must be at least one.
func (w *Workspace) Match(pattern string) ([]string, error) {
	names, err := fs.Glob(w.root.FS(), pattern)
	switch {
	case err != nil || len(names) == 0:
		return nil, errors.New("nothing inside the workspace matches")
	case len(names) > maxMatches:
		return nil, fmt.Errorf("%d files match, and the limit is %d", len(names), maxMatches)
	}
	return names, nil
}

// List returns the sorted names in a folder. Those of folders end in a slash.
func (w *Workspace) List(name string) ([]string, error) {
	folder, err := w.root.OpenFile(name, os.O_RDONLY|syscall.O_NONBLOCK, 0)
	if err != nil {
		return nil, err
	}
	defer folder.Close()
	entries, err := folder.ReadDir(maxMatches + 1)
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, fmt.Errorf("%s: %w", name, errors.Unwrap(err)) // the whole error has the runner's own path
	} else if len(entries) > maxMatches {
		return nil, fmt.Errorf("%s has more than the limit of %d files", name, maxMatches)
	}
	names := make([]string, len(entries))
	for i, entry := range entries {
		if names[i] = entry.Name(); entry.IsDir() {
			names[i] += "/"
		}
	}
	slices.Sort(names)
	return names, nil
}

// Read returns a plain file of at most limit bytes.
func (w *Workspace) Read(name string, limit int) ([]byte, error) {
	// Opening a named pipe would otherwise wait for a writer.
	file, err := w.root.OpenFile(name, os.O_RDONLY|syscall.O_NONBLOCK, 0)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	if info, err := file.Stat(); err != nil || !info.Mode().IsRegular() {
		return nil, fmt.Errorf("%s is not a plain file", name)
	}
	content, err := io.ReadAll(io.LimitReader(file, int64(limit)+1))
	if len(content) > limit {
		return nil, fmt.Errorf("%s is larger than the %d bytes that there is room for", name, limit)
	}
	return content, err
}

// Write replaces a file, and makes the folders above it. Commands in the sandbox can change them all.
func (w *Workspace) Write(name string, content []byte) error {
	if err := w.root.MkdirAll(path.Dir(name), 0o700); err != nil {
		return err
	}
	mode := fs.FileMode(0o600)
	if old, err := w.root.Lstat(name); err == nil && old.Mode().IsRegular() {
		mode = old.Mode().Perm() // a script stays a program
	}
	if err := w.root.Remove(name); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	file, err := w.root.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, mode)
	if err != nil {
		return err
	}
	_, err = file.Write(content)
	err = errors.Join(err, file.Close())
	uid, gid := sandbox.Account()
	for name = path.Clean(name); err == nil && name != "."; name = path.Dir(name) {
		err = w.root.Lchown(name, uid, gid)
	}
	return err
}
