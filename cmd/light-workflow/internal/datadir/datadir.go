// Package datadir is the folder in which dev and run keep their data, and client commands find dev.
//
//	key, token   dev's master key and admin token
//	url          where dev listens, while it runs
//	dev/         dev's PostgreSQL
//	run/N/       a PostgreSQL for each run that is under way at the same time
package datadir

import (
	"encoding/base64"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/light-workflow/light-workflow/internal/keyring"
)

// Dir is the folder's path.
type Dir string

// The files that hold one line each.
const (
	Key   = "key"
	Token = "token"
)

// Default is the folder when no setting names one. It is empty for a user who has no home.
func Default() string {
	if dir := os.Getenv("LIGHT_WORKFLOW_DATA_DIR"); dir != "" {
		return dir
	}
	if dir := os.Getenv("XDG_DATA_HOME"); filepath.IsAbs(dir) {
		return filepath.Join(dir, "light-workflow")
	}
	if home, err := os.UserHomeDir(); err == nil {
		return filepath.Join(home, ".local", "share", "light-workflow")
	}
	return ""
}

// Path is that of something in the folder.
func (d Dir) Path(names ...string) string { return filepath.Join(string(d), filepath.Join(names...)) }

// Read returns a file's line, or "" if there is no such file.
func (d Dir) Read(name string) (string, error) {
	text, err := os.ReadFile(d.Path(name))
	if d == "" || errors.Is(err, fs.ErrNotExist) {
		return "", nil
	}
	return strings.TrimSpace(string(text)), err
}

// Write replaces a file whole or not at all, and leaves it readable by its owner alone.
func (d Dir) Write(name, line string) error {
	file, err := os.CreateTemp(string(d), "."+name+"-")
	if err != nil {
		return err
	}
	defer os.Remove(file.Name())
	_, err = file.WriteString(line + "\n")
	if err := errors.Join(err, file.Sync(), file.Close()); err != nil {
		return err
	}
	return os.Rename(file.Name(), d.Path(name))
}

// MasterKey returns dev's key, and makes it the first time. Call it while holding dev's PostgreSQL,
// whose lock keeps two from being made.
func (d Dir) MasterKey() ([]byte, error) {
	text, err := d.Read(Key)
	if err != nil {
		return nil, err
	}
	if text == "" {
		key := keyring.NewKey()
		return key, d.Write(Key, base64.StdEncoding.EncodeToString(key))
	}
	key, err := keyring.ParseKey(text)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", d.Path(Key), err)
	}
	return key, nil
}
