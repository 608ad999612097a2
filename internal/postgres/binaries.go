package postgres

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
)

const oldestVersion = 15

// installedAt is where package managers keep the server's programs, off the PATH.
var installedAt = []string{
	"/usr/lib/postgresql/*/bin",
	"/usr/pgsql-*/bin",
	"/opt/homebrew/opt/postgresql*/bin",
	"/usr/local/opt/postgresql*/bin",
	"/home/linuxbrew/.linuxbrew/opt/postgresql*/bin",
}

// findBinaries returns a folder of programs that can open data of that major version, or new data if it is 0.
func findBinaries(ctx context.Context, o Options, major int) (string, error) {
	fits := func(version int) bool { return version >= oldestVersion && (major == 0 || version == major) }
	if o.Binaries != "" {
		bin, version := inspect(ctx, o.Binaries)
		switch {
		case fits(version):
			return bin, nil
		case version == 0:
			return "", fmt.Errorf("%s does not hold a working postgres and initdb", o.Binaries)
		case major == 0:
			return "", fmt.Errorf("%s holds PostgreSQL %d: %d or later is needed", o.Binaries, version, oldestVersion)
		}
		return "", fmt.Errorf("%s holds PostgreSQL %d, and the data in %s needs PostgreSQL %d: name that version's programs, or choose another data folder", o.Binaries, version, o.Dir, major)
	}
	for _, folder := range candidates() {
		if bin, version := inspect(ctx, folder); fits(version) {
			return bin, nil
		}
	}
	cache, err := cacheFolder()
	if err != nil {
		return "", err
	}
	return download(ctx, o, cache, major)
}

// Installed returns the PostgreSQL that Start would take for new data. Its version is 0 if there is none.
func Installed(ctx context.Context, o Options) (folder string, major int) {
	folders := []string{o.Binaries}
	if o.Binaries == "" {
		folders = candidates()
	}
	for _, folder := range folders {
		if bin, version := inspect(ctx, folder); version >= oldestVersion {
			return bin, version
		}
	}
	return "", 0
}

func candidates() []string {
	folders := slices.DeleteFunc(filepath.SplitList(os.Getenv("PATH")), func(folder string) bool { return !filepath.IsAbs(folder) })
	for _, pattern := range installedAt {
		matches, _ := filepath.Glob(pattern)
		slices.Reverse(matches) // the newest first
		folders = append(folders, matches...)
	}
	return folders
}

var versionLine = regexp.MustCompile(`\(PostgreSQL\) (\d+)`)

// inspect returns the real folder of the server in folder and its major version, or 0 if there is none that runs.
func inspect(ctx context.Context, folder string) (bin string, major int) {
	program, err := filepath.Abs(filepath.Join(folder, "postgres"))
	if err == nil {
		program, err = filepath.EvalSymlinks(program)
	}
	if err != nil {
		return "", 0
	}
	bin = filepath.Dir(program)
	if _, err := os.Stat(filepath.Join(bin, "initdb")); err != nil {
		return "", 0
	}
	output, _ := exec.CommandContext(ctx, program, "--version").Output() //nolint:gosec // the user's own installation
	if match := versionLine.FindSubmatch(output); match != nil {
		major, _ = strconv.Atoi(string(match[1]))
	}
	return bin, major
}
