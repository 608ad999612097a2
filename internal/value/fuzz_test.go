package value

import (
	"encoding/json"
	"testing"
)

// FuzzDecode wants only JSON to be read, and to be the same value once written.
func FuzzDecode(f *testing.F) {
	for _, seed := range []string{``, `-0`, `1e999`, `[1.0,2E-3,18446744073709551617]`, `{"a":{"a":null},"a":"\ud83d\ude00\ud800\u0000"}`, "\"\xff\"", `[1,]`, `01`} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, text []byte) {
		v, err := Decode(text)
		if err != nil {
			return
		}
		written := Encode(v)
		if again, err := Decode(written); !json.Valid(text) || !json.Valid(written) || err != nil || !Equal(v, again) {
			t.Errorf("%q was written as %q, and read again as %v, %v", text, written, again, err)
		}
	})
}
