//go:build !linux

package sandbox

import "errors"

// Bubblewrap returns the sandbox that Linux has.
func Bubblewrap() (Sandbox, error) { return nil, errors.New("bubblewrap needs Linux") }
