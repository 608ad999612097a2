//go:build !linux

package child

import "os"

func executable() (string, error) { return os.Executable() }

// capMemory leaves the limit to watchMemory: only Linux applies a resource limit to Go's heap.
func capMemory(int) {}
