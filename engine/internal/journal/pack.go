package journal

import (
	"encoding/base64"
	"hash/fnv"
	"slices"
	"strings"

	"github.com/light-workflow/light-workflow/internal/record"
	"github.com/light-workflow/light-workflow/internal/value"
)

// Packed JSON is JSON in which an object with one of these keys stands for another value. A user's
// key that starts with $ is given one more.
const (
	// payloadKey holds the hash of a payload, which is packed JSON itself.
	payloadKey = "$"
	// concatKey holds arrays to be joined, and mergeKey objects. Cutting up a long one means that
	// adding to it stores only the piece that changed.
	concatKey = "$+"
	mergeKey  = "$*"
)

const (
	// payloadBytes is the size from which a part gets a row of its own.
	payloadBytes = 512
	// widest is the most items or keys that are kept in one piece.
	widest = 64
	// An object is cut by successive groups of this many bits of its keys' hashes.
	bucketBits = 4
	// mostStored bounds the hashes that a journal remembers. Forgetting one only sends it again.
	mostStored = 1 << 15
)

// pack appends v, with its large parts moved to j.fresh.
func (j *Journal) pack(out []byte, v any) []byte {
	if hash, ok := j.hashes.Get(v); ok {
		return appendReference(out, hash)
	}
	start := len(out)
	switch v := v.(type) {
	case []any:
		out = j.packList(out, v)
	case map[string]any:
		out = j.packObject(out, v, 0)
	default:
		out = value.Append(out, v)
	}
	size := len(out) - start
	if size < payloadBytes {
		return out
	}
	out, hash := j.moveOut(out, start)
	j.hashes.Put(v, hash, size)
	return out
}

// moveOut replaces the end of out with a reference to it.
func (j *Journal) moveOut(out []byte, start int) ([]byte, record.Hash) {
	hash := j.hash(out[start:])
	if !j.stored[hash] {
		j.remember(hash)
		j.fresh = append(j.fresh, record.Payload{Hash: hash, Body: j.seal(out[start:])})
	}
	return appendReference(out[:start], hash), hash
}

func (j *Journal) remember(hash record.Hash) {
	if j.stored == nil || len(j.stored) >= mostStored {
		j.stored = map[record.Hash]bool{}
	}
	j.stored[hash] = true
}

func appendReference(out []byte, hash record.Hash) []byte {
	out = append(out, `{"`+payloadKey+`":"`...)
	return append(base64.RawURLEncoding.AppendEncode(out, hash[:]), `"}`...)
}

func (j *Journal) packList(out []byte, list []any) []byte {
	if len(list) <= widest {
		return appendEach(out, list, j.pack)
	}
	// Pieces start at multiples of a power of widest, so a longer list begins with the same ones.
	size := widest
	for size*widest < len(list) {
		size *= widest
	}
	out = append(out, `{"`+concatKey+`":`...)
	out = appendEach(out, slices.Collect(slices.Chunk(list, size)), func(out []byte, piece []any) []byte {
		return j.pack(out, piece)
	})
	return append(out, '}')
}

func (j *Journal) packObject(out []byte, object map[string]any, shift int) []byte {
	if len(object) <= widest || shift >= 32 {
		return j.packLevels(out, object, 1)
	}
	buckets := make([]map[string]any, 1<<bucketBits)
	for i := range buckets {
		buckets[i] = map[string]any{}
	}
	hash := fnv.New32a()
	for key, item := range object {
		hash.Reset()
		_, _ = hash.Write([]byte(key))
		buckets[hash.Sum32()>>shift%(1<<bucketBits)][key] = item
	}
	out = append(out, `{"`+mergeKey+`":`...)
	out = appendEach(out, buckets, func(out []byte, bucket map[string]any) []byte {
		start := len(out)
		if out = j.packObject(out, bucket, shift+bucketBits); len(out)-start >= payloadBytes {
			out, _ = j.moveOut(out, start)
		}
		return out
	})
	return append(out, '}')
}

// packLevels keeps the top levels of objects in place, whatever their size, and packs what is below.
func (j *Journal) packLevels(out []byte, v any, levels int) []byte {
	object, ok := v.(map[string]any)
	if !ok || levels == 0 {
		return j.pack(out, v)
	}
	out = append(out, '{')
	for i, key := range value.Keys(object) {
		if i > 0 {
			out = append(out, ',')
		}
		name := key
		if strings.HasPrefix(key, "$") {
			name = "$" + key
		}
		out = j.packLevels(append(value.AppendString(out, name), ':'), object[key], levels-1)
	}
	return append(out, '}')
}

func appendEach[T any](out []byte, items []T, appendItem func([]byte, T) []byte) []byte {
	out = append(out, '[')
	for i, item := range items {
		if i > 0 {
			out = append(out, ',')
		}
		out = appendItem(out, item)
	}
	return append(out, ']')
}
