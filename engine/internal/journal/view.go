package journal

import "github.com/light-workflow/light-workflow/internal/value"

// EncodeView writes one of our structures for a view of the log, encrypted if the instance is sealed.
func (j *Journal) EncodeView(structure any) []byte {
	return j.seal(value.Encode(value.From(structure)))
}

// DecodeView is the reverse of EncodeView.
func (j *Journal) DecodeView(body []byte, into any) error { return j.decode(body, into) }
