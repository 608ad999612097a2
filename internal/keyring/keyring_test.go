package keyring

import (
	"bytes"
	"context"
	"encoding/base64"
	"encoding/hex"
	"errors"
	"slices"
	"strings"
	"testing"
)

// table stands for the database's generations.
type table struct {
	rows []Wrapped
	err  error
}

func (db *table) load(context.Context) ([]Wrapped, error) { return db.rows, db.err }

func TestAnyChangeIsNoticed(t *testing.T) {
	t.Parallel()
	k, ctx, message := Ephemeral(), t.Context(), []byte("attack at dawn")
	mac, sealed := k.Sign(message), k.Seal(message, "label")
	if !must(k.Verify(ctx, message, mac)) || !bytes.Equal(must(k.Open(ctx, sealed, "label")), message) {
		t.Fatal("the keyring does not take its own work")
	}
	if bytes.Contains(sealed, message) || bytes.Equal(sealed, k.Seal(message, "label")) {
		t.Error("a ciphertext gives its message away")
	}
	changes := func(b []byte) (changed [][]byte) {
		for i := range b {
			flipped := slices.Clone(b)
			flipped[i] ^= 0x80
			changed = append(changed, flipped, b[:i])
		}
		// The last is generation 1 spelled in two bytes.
		return append(changed, append(slices.Clone(b), 0), bytes.Repeat([]byte{0xff}, 64), append([]byte{0x81, 0}, b[1:]...))
	}
	for _, bad := range append(changes(mac), k.Sign([]byte("other")), Ephemeral().Sign(message)) {
		if must(k.Verify(ctx, message, bad)) {
			t.Errorf("verified %x", bad)
		}
	}
	for _, bad := range append(changes(sealed), k.Seal(message, "other"), Ephemeral().Seal(message, "label")) {
		if _, err := k.Open(ctx, bad, "label"); !errors.Is(err, ErrDamaged) {
			t.Errorf("opening %x: %v", bad, err)
		}
	}
}

func TestRotation(t *testing.T) {
	t.Parallel()
	ctx, message := t.Context(), []byte("message")
	oldKey, newKey := NewKey(), NewKey()
	old, both := must(NewMasters(oldKey)), must(NewMasters(newKey, oldKey))
	db := &table{rows: []Wrapped{old.First()}}
	left, running := must(Open(ctx, old, db.load)), must(Open(ctx, both, db.load))
	earlier := running.Sign(message)

	db.rows = must(both.Rotate(db.rows))
	started := must(Open(ctx, must(NewMasters(newKey)), db.load))
	later := started.Sign(message)
	if earlier[0] != 1 || later[0] != 2 || !must(started.Verify(ctx, message, earlier)) {
		t.Errorf("MACs %x and %x", earlier, later)
	}
	if !bytes.Equal(started.Index("p", message), left.Index("p", message)) || !bytes.Equal(started.Derive("p"), left.Derive("p")) {
		t.Error("a stable key changed")
	}

	db.err = errors.New("down")
	if _, err := running.Verify(ctx, message, later); !errors.Is(err, db.err) {
		t.Errorf("with the database down: %v", err)
	}
	db.err = nil
	if !must(running.Verify(ctx, message, later)) || !bytes.Equal(running.Sign(message), later) {
		t.Error("a running node did not take up the new generation")
	}
	if _, err := left.Verify(ctx, message, later); !errors.Is(err, ErrWrongKey) || !must(left.Verify(ctx, message, earlier)) {
		t.Errorf("a node with only the old key: %v", err)
	}

	db.rows = append(db.rows, Wrapped{3, db.rows[0].Root})
	if err := started.Reload(ctx); !errors.Is(err, ErrWrongKey) {
		t.Errorf("an old root under a new number: %v", err)
	}
}

// Databases hold these formats for years, so none of these values may change.
func TestFormats(t *testing.T) {
	t.Parallel()
	masters := must(NewMasters(make([]byte, KeySize)))
	db := &table{rows: []Wrapped{{1, must(hex.DecodeString("8e424fc311f9b072afc9edf0e9f95d893e062259e57e52163e5f03b48a88135d76dec5501bf4310e56fb2d2182299d8672708aeacac2ade8ebbfbdc8"))}}}
	k := must(Open(t.Context(), masters, db.load))
	for want, got := range map[string][]byte{
		"01e407b632fad33b1715219042e253ada875cb14338928965ebcee11ac3c7a20a1": k.Sign([]byte("m")),
		"9497a879e8b7037051434ee2131df701da10f8bcb9a58519b42cdd1c0c763750":   k.Index("p", []byte("m")),
		"8b62010f3805013a8daa87f9ab437e4bf56d4700d180f4c4b285796634497142":   k.Derive("p"),
		"6d": must(k.Open(t.Context(), must(hex.DecodeString("01a4ca05af787fe3636617ce0a34e8b78328c6651d22825ae599301048f7aeeddf8fffb8df92bc4269d85ac33786")), "l")),
	} {
		if hex.EncodeToString(got) != want {
			t.Errorf("got %x, want %s", got, want)
		}
	}
}

func TestParseKey(t *testing.T) {
	t.Parallel()
	key := bytes.Repeat([]byte{0xfb}, KeySize)
	for _, text := range []string{base64.StdEncoding.EncodeToString(key) + "\r\n", base64.RawURLEncoding.EncodeToString(key)} {
		if got, err := ParseKey(text); err != nil || !bytes.Equal(got, key) {
			t.Errorf("%q: %x, %v", text, got, err)
		}
	}
	for _, text := range []string{"hunter22", "hunter2!", hex.EncodeToString(key)} {
		if _, err := ParseKey(text); err == nil || strings.Contains(err.Error(), text) {
			t.Errorf("%q: %v", text, err)
		}
	}
}
