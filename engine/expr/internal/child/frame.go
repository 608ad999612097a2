package child

import (
	"encoding/binary"
	"io"
)

// A frame is a length and that many bytes. The parent sends a request. The child sends an empty
// frame when it starts the work, and then the answer.

func writeFrame(w io.Writer, payload []byte) error {
	if _, err := w.Write(binary.BigEndian.AppendUint64(nil, uint64(len(payload)))); err != nil || len(payload) == 0 {
		return err
	}
	_, err := w.Write(payload)
	return err
}

// readFrame allocates as the bytes arrive, so that stray output is not believed as a length.
func readFrame(r io.Reader) ([]byte, error) {
	var length int64
	if err := binary.Read(r, binary.BigEndian, &length); err != nil {
		return nil, err
	}
	payload, err := io.ReadAll(io.LimitReader(r, length))
	if err == nil && int64(len(payload)) != length {
		err = io.ErrUnexpectedEOF
	}
	return payload, err
}
