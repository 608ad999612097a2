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

// readFolder passes over hidden files and folders, workflow tests, and files of no known kind.
func readFolder(folder string, o Options) (files []File, err error) {
	var errs []error
	// With the separator, a link to a folder is followed.
	root := folder + string(filepath.Separator)
	_ = filepath.WalkDir(root, func(path string, entry fs.DirEntry, err error) error {
		hidden := err == nil && path != root && strings.HasPrefix(entry.Name(), ".")
		if hidden && entry.IsDir() {
			return fs.SkipDir
		}
		if err == nil && !hidden && isCandidate(path) {
			var file File
			if file, err = readFile(path, o); file.Kind != "" {
				files = append(files, file)
			}
		}
		errs = append(errs, err)
		return nil
	})
	if err = errors.Join(errs...); err == nil && len(files) == 0 {
		err = fmt.Errorf("the folder %s holds no YAML or JSON file of a known kind", folder)
	}
	return files, err
}

func isCandidate(path string) bool {
	name := strings.ToLower(filepath.Base(path))
	extension := filepath.Ext(name)
	if !slices.Contains(Extensions, strings.TrimPrefix(extension, ".")) || strings.HasSuffix(name, ".test"+extension) {
		return false
	}
	// A pipe would block. A broken link is a candidate, so that it is reported.
	info, err := os.Stat(path)
	return err != nil || info.Mode().IsRegular()
}
