package rehearsal

import (
	"bytes"
	"encoding/json"
	"fmt"
	"strings"

	"github.com/rogpeppe/go-internal/diff"

	"github.com/light-workflow/light-workflow/internal/value"
)

const mostDiffLines = 60

// difference shows how two values differ, as a unified diff of their JSON.
func difference(oldName string, old any, newName string, changed any) string {
	text := string(diff.Diff(oldName, indented(old), newName, indented(changed)))
	_, text, _ = strings.Cut(strings.TrimSuffix(text, "\n"), "\n") // the first line is a command
	if lines := strings.Split(text, "\n"); len(lines) > mostDiffLines {
		return fmt.Sprintf("%s\n(%d more lines)", strings.Join(lines[:mostDiffLines], "\n"), len(lines)-mostDiffLines)
	}
	return text
}

func indented(v any) []byte {
	var out bytes.Buffer
	_ = json.Indent(&out, value.Encode(v), "", "  ") // Encode writes only valid JSON
	return append(out.Bytes(), '\n')
}
