package eval

import (
	"fmt"
	"slices"
	"strings"
)

// UnknownVariable says that $name does not exist, and which names do.
func UnknownVariable(name string, known []string) string {
	if len(known) == 0 {
		return fmt.Sprintf("$%s does not exist here", name)
	}
	known = slices.Compact(slices.Sorted(slices.Values(known)))
	return fmt.Sprintf("$%s does not exist here, where the variables are $%s", name, strings.Join(known, ", $"))
}
