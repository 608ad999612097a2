package files

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// Extensions are those of the files that are looked at in a folder.
var Extensions = []string{"yaml", "yml", "json"}

func readPath(path string, o Options) ([]File, error) {
	if info, err := os.Stat(path); err == nil && info.IsDir() {
		return readFolder(path, o)
	}
	file, err := readFile(path, o)
	if err != nil {
		return nil, err
	}
	return []File{file}, nil
}

// readFolder passes over workflow tests, and files of no known kind.
func readFolder(folder string, o Options) (files []File, err error) {
	paths, err := walk(folder)
	errs := []error{err}
	for _, path := range slices.DeleteFunc(paths, isTest) {
		file, err := readFile(path, o)
		if errs = append(errs, err); file.Kind != "" {
			files = append(files, file)
		}
	}
	if err = errors.Join(errs...); err == nil && len(files) == 0 {
		err = fmt.Errorf("the folder %s holds no YAML or JSON file of a known kind", folder)
	}
	return files, err
}

// walk lists the YAML and JSON files below a folder, but for hidden files and folders.
func walk(folder string) (paths []string, _ error) {
	var errs []error
	// With the separator, a link to a folder is followed.
	root := folder + string(filepath.Separator)
	_ = filepath.WalkDir(root, func(path string, entry fs.DirEntry, err error) error {
		hidden := err == nil && path != root && strings.HasPrefix(entry.Name(), ".")
		if hidden && entry.IsDir() {
			return fs.SkipDir
		}
		if err == nil && !hidden && isCandidate(path) {
			paths = append(paths, path)
		}
		errs = append(errs, err)
		return nil
	})
	return paths, errors.Join(errs...)
}

func isCandidate(path string) bool {
	if !slices.Contains(Extensions, strings.ToLower(strings.TrimPrefix(filepath.Ext(path), "."))) {
		return false
	}
	// A pipe would block. A broken link is a candidate, so that it is reported.
	info, err := os.Stat(path)
	return err != nil || info.Mode().IsRegular()
}

func isTest(path string) bool {
	return strings.HasSuffix(strings.ToLower(strings.TrimSuffix(path, filepath.Ext(path))), ".test")
}
