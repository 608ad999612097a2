package source

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
)

// ReadFile is Read for the file at path.
func ReadFile(path string, maxBytes int) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, unreadable(path, err)
	}
	defer file.Close()
	return Read(path, file, maxBytes)
}

// Read returns the bytes for Parse. It stops where no encoding could bring them within maxBytes,
// so a huge file or an endless pipe cannot fill the memory.
func Read(file string, r io.Reader, maxBytes int) ([]byte, error) {
	most := 8*int64(maxBytes) + 4 // UTF-32 with CRLF, and its byte-order mark
	text, err := io.ReadAll(io.LimitReader(r, most+1))
	if err != nil {
		return nil, unreadable(file, err)
	}
	if int64(len(text)) > most {
		return nil, Mistakes{{File: file, Line: 1, Column: 1, Message: fmt.Sprintf("the file has more than %d bytes, and the limit is %d", most, maxBytes)}}
	}
	return text, nil
}

func unreadable(file string, err error) error {
	if failure, ok := errors.AsType[*fs.PathError](err); ok {
		err = failure.Err
	}
	return fmt.Errorf("%s: %w", file, err)
}
