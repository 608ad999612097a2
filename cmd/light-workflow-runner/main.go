// Command light-workflow-runner does a tenant's tasks inside that tenant's network.
package main

import (
	"cmp"
	"os"
	"runtime/debug"

	"github.com/light-workflow/light-workflow/runner"
)

// version is set by a release's build, with -ldflags "-X main.version=…".
var version string

func main() {
	if info, ok := debug.ReadBuildInfo(); ok {
		version = cmp.Or(version, info.Main.Version)
	}
	os.Exit(runner.Main(version, os.Args[1:]))
}
