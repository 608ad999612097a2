package workspace

import (
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/light-workflow/light-workflow/runner/internal/sandbox"
)

// The beginnings of the folders' names. Nothing else on a shelf is ever removed.
const (
	taskPrefix     = "task-"
	instancePrefix = "instance-"
)

// Shelf is the folder that holds a runner's workspaces.
type Shelf struct {
	root *os.Root
}

// OpenShelf makes the folder if need be, and removes what single tasks of an earlier process left there.
func OpenShelf(dir string) (*Shelf, error) {
	dir, err := filepath.Abs(dir)
	if err != nil {
		return nil, err
	}
	if err := os.MkdirAll(dir, 0o711); err != nil { //nolint:gosec // the sandbox's account must pass through
		return nil, err
	}
	root, err := os.OpenRoot(dir)
	if err != nil {
		return nil, err
	}
	s := &Shelf{root}
	return s, s.removeAll(taskPrefix)
}

// Fresh returns an empty workspace, which done removes.
func (s *Shelf) Fresh() (w *Workspace, done func() error, err error) {
	name := taskPrefix + rand.Text()
	if w, err = s.open(name); err != nil {
		return nil, nil, err
	}
	return w, func() error { return errors.Join(w.root.Close(), s.removeAll(name)) }, nil
}

// Of returns an instance's workspace in a pool, which stays until Remove. If it resumes, it must be there.
func (s *Shelf) Of(instance, pool string, resumes bool) (w *Workspace, done func() error, err error) {
	name := instancePrefix + instance + "." + pool
	if _, err := s.root.Stat(name); resumes && err != nil {
		return nil, nil, fmt.Errorf("the instance's workspace is no longer in %s, so the work of its earlier tasks is gone", s.root.Name())
	}
	if w, err = s.open(name); err != nil {
		return nil, nil, err
	}
	return w, w.root.Close, nil
}

func (s *Shelf) open(name string) (*Workspace, error) {
	if err := s.root.Mkdir(name, 0o700); err != nil && !errors.Is(err, fs.ErrExist) {
		return nil, err
	}
	uid, gid := sandbox.Account()
	if err := s.root.Lchown(name, uid, gid); err != nil {
		return nil, err
	}
	root, err := s.root.OpenRoot(name)
	return &Workspace{root}, err
}

// Instances lists those that have a workspace here.
func (s *Shelf) Instances() (ids []string, err error) {
	entries, err := fs.ReadDir(s.root.FS(), ".")
	for _, entry := range entries {
		if name, ok := strings.CutPrefix(entry.Name(), instancePrefix); ok {
			id, _, _ := strings.Cut(name, ".")
			ids = append(ids, id)
		}
	}
	return ids, err
}

// Remove deletes an instance's workspaces.
func (s *Shelf) Remove(instance string) error { return s.removeAll(instancePrefix + instance + ".") }

func (s *Shelf) removeAll(prefix string) error {
	entries, err := fs.ReadDir(s.root.FS(), ".")
	for _, entry := range entries {
		if name := entry.Name(); strings.HasPrefix(name, prefix) && s.root.RemoveAll(name) != nil {
			// Some tools leave folders that are not writable. Whatever this misses, the removal reports.
			_ = fs.WalkDir(s.root.FS(), name, func(path string, d fs.DirEntry, _ error) error {
				if d != nil && d.IsDir() {
					_ = s.root.Chmod(path, 0o700)
				}
				return nil
			})
			err = errors.Join(err, s.root.RemoveAll(name))
		}
	}
	return err
}
