package postgres

import (
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestAlteredDownloadIsRefused(t *testing.T) {
	t.Parallel()
	asked := make(chan string, 1)
	mirror := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		asked <- r.URL.Path
		_, _ = io.WriteString(w, "not the pinned archive")
	}))
	defer mirror.Close()
	cache := t.TempDir()
	_, err := download(t.Context(), Options{Mirror: mirror.URL, Progress: io.Discard}, cache, 16)
	if err == nil || !strings.Contains(err.Error(), "SHA-256 mismatch") {
		t.Fatalf("got %v, want a checksum error", err)
	}
	if path := <-asked; !strings.HasPrefix(path, "/16.") {
		t.Errorf("asked for %s, want the data's version", path)
	}
	if unpacked, _ := filepath.Glob(filepath.Join(cache, "*", "*")); len(unpacked) > 0 {
		t.Errorf("unpacked %v", unpacked)
	}
}

func TestShareOpensProgramsToTheServersAccount(t *testing.T) {
	t.Parallel()
	cache := t.TempDir()
	must(t, os.Mkdir(filepath.Join(cache, "bin"), 0o700))
	must(t, os.WriteFile(filepath.Join(cache, "bin", "postgres"), nil, 0o700))
	must(t, os.WriteFile(filepath.Join(cache, "postgres.bki"), nil, 0o600))
	must(t, share(cache))
	for name, want := range map[string]os.FileMode{".": 0o755, "bin": 0o755, "bin/postgres": 0o755, "postgres.bki": 0o644} {
		info, err := os.Stat(filepath.Join(cache, name))
		must(t, err)
		if info.Mode().Perm() != want {
			t.Errorf("%s has mode %v, want %v", name, info.Mode().Perm(), want)
		}
	}
}
