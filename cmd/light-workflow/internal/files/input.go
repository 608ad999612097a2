package files

import (
	"bytes"
	"errors"
	"io"
	"io/fs"
	"strings"

	"github.com/light-workflow/light-workflow/internal/limits"
	"github.com/light-workflow/light-workflow/internal/source"
)

// ReadInput reads what --input names: a JSON or YAML file, or "-" for stdin. With no name it is nil.
func ReadInput(path string, stdin io.Reader, l limits.Limits) (_ any, err error) {
	var text []byte
	switch path {
	case "":
		return nil, nil
	case "-":
		path = "stdin"
		text, err = source.Read(path, stdin, l.ValueBytes)
	default:
		text, err = source.ReadFile(path, l.ValueBytes)
	}
	if errors.Is(err, fs.ErrNotExist) && strings.ContainsAny(path, `{["`) {
		return nil, errors.New(`a value stands where a file's name belongs: write - there, and pipe it in, as in echo '{"a": 1}' | light-workflow COMMAND`)
	}
	if err != nil {
		return nil, err
	}
	document, err := source.ParseValue(path, text, l)
	if err != nil {
		return nil, err
	}
	// More likely than not, what should have written it has failed.
	if clean, _ := source.Clean(text); len(bytes.TrimSpace(clean)) == 0 {
		return nil, source.Mistakes{document.At().Mistake("the input is empty: write {} for an input with nothing in it")}
	}
	return document.Value, nil
}
