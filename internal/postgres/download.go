package postgres

import (
	"context"
	"fmt"
	"io/fs"
	"net/http"
	"os"
	"path/filepath"
	"runtime"
	"time"

	embedded "github.com/fergusstrange/embedded-postgres/v2"
)

// releases are the builds whose SHA-256 the library pins, by the major version of the data. New data has 0.
var releases = map[int]embedded.PostgresVersion{
	0: embedded.V17, 15: embedded.V15, 16: embedded.V16, 17: embedded.V17, 18: embedded.V18,
}

// cacheFolder keeps root's download outside its home, where the server's account could not run it.
func cacheFolder() (string, error) {
	if os.Geteuid() == 0 {
		return "/var/cache/light-workflow", nil
	}
	cache, err := os.UserCacheDir()
	return filepath.Join(cache, "light-workflow"), err
}

// download fetches a release unless the cache has it, and returns the folder of its programs.
func download(ctx context.Context, o Options, cache string, major int) (string, error) {
	release, ok := releases[major]
	if !ok {
		return "", fmt.Errorf("the data in %s needs PostgreSQL %d, which is not installed: install it, or choose another data folder", o.Dir, major)
	}
	request := embedded.BinaryRequest{Version: release, GOOS: runtime.GOOS, GOARCH: runtime.GOARCH}
	provider := embedded.DownloadProvider{CacheDir: cache, BaseURL: o.Mirror, Client: &http.Client{Timeout: 10 * time.Minute}, Offline: true}
	installation, err := provider.Acquire(ctx, request)
	if err != nil {
		fmt.Fprintf(o.Progress, "Downloading PostgreSQL %s into %s\n", release, cache)
		provider.Offline = false
		installation, err = provider.Acquire(ctx, request)
	}
	if err != nil {
		return "", fmt.Errorf("no fitting PostgreSQL is installed, and downloading %s failed: %w; install it (apt install postgresql, brew install postgresql@17)", release, err)
	}
	if os.Geteuid() == 0 {
		if err := share(cache); err != nil {
			return "", err
		}
	}
	return filepath.Join(installation.Dir, "bin"), installation.Release()
}

// share lets the server's account read and run what root unpacked.
func share(cache string) error {
	root, err := os.OpenRoot(cache)
	if err != nil {
		return err
	}
	defer root.Close()
	return fs.WalkDir(root.FS(), ".", func(path string, entry fs.DirEntry, err error) error {
		if err != nil || entry.Type() == fs.ModeSymlink {
			return err
		}
		info, err := entry.Info()
		if err != nil {
			return err
		}
		if info.Mode()&0o100 != 0 {
			return root.Chmod(path, 0o755)
		}
		return root.Chmod(path, 0o644)
	})
}
