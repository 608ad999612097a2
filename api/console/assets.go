package console

import (
	"crypto/sha256"
	"embed"
	"encoding/hex"
	"io/fs"
	"net/http"
	"sync"

	"github.com/light-workflow/light-workflow/internal/problem"
)

//go:embed assets
var assets embed.FS

// assetDigests are by file name.
var assetDigests = sync.OnceValue(func() map[string]string {
	digests := map[string]string{}
	files, _ := fs.ReadDir(assets, "assets") // They are part of the binary.
	for _, file := range files {
		content, _ := assets.ReadFile("assets/" + file.Name())
		sum := sha256.Sum256(content)
		digests[file.Name()] = hex.EncodeToString(sum[:6])
	}
	return digests
})

// asset is the URL of a file. It changes with the content, so browsers may keep it for good.
func asset(name string) string { return link(path("assets", name), "v", assetDigests()[name]) }

func serveAsset(w http.ResponseWriter, r *http.Request) error {
	name := r.PathValue("file")
	digest, known := assetDigests()[name]
	if !known {
		return problem.NotFound("there is no asset %.100q", name)
	}
	// While nodes are being upgraded, one may be asked for another's version.
	if r.URL.Query().Get("v") == digest {
		w.Header().Set("Cache-Control", "public, max-age=31536000, immutable")
	}
	http.ServeFileFS(w, r, assets, "assets/"+name) //nolint:gosec // name is that of an embedded file
	return nil
}
