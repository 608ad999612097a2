// Package sandbox runs a command so that it has nothing but what it is given.
package sandbox

import (
	"context"
	"io"
	"net"

	"github.com/light-workflow/light-workflow/internal/lease"
)

// Workspace is where a command finds its workspace, and where it starts.
const Workspace = "/workspace"

// Sandbox is one way to confine commands. Many goroutines use it at once.
type Sandbox interface {
	// Name goes into history.
	Name() string
	// Run returns the command's exit code, once it and all that it started have ended. When ctx ends
	// they are killed. An error says that the command did not start, or is ctx's cause.
	Run(ctx context.Context, c Command, in Confinement) (int, error)
}

// Command is a program to run.
type Command struct {
	// Argv begins with the program, which is looked for on the sandbox's PATH. No shell reads it.
	Argv []string
	Env  map[string]string
	// Files are put at those paths, read-only.
	Files          map[string][]byte
	Stdin          io.Reader
	Stdout, Stderr io.Writer
}

// Confinement is all that a command may use beside the system's programs.
type Confinement struct {
	// Workspace is the one folder that it can change, and Mounts those that it can read.
	Workspace string
	Mounts    []string
	// Dial, if set, makes the connections that it asks its proxy for. Otherwise it has no network.
	Dial   func(ctx context.Context, network, address string) (net.Conn, error)
	Limits lease.Quota
}
