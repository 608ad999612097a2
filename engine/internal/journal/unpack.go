package journal

import (
	"context"
	"encoding/base64"
	"maps"
	"slices"
	"strings"

	"github.com/light-workflow/light-workflow/internal/record"
	"github.com/light-workflow/light-workflow/internal/value"
)

// part is a payload that has been read: packed at first, and whole once something has needed it.
type part struct {
	v     any
	bytes int
	whole bool
}

// fetch reads the payloads that packed refers to, and those that they refer to. seq is what to
// blame if one is damaged.
func (j *Journal) fetch(ctx context.Context, packed any, seq int64) error {
	wanted := map[record.Hash]bool{}
	for j.want(packed, wanted); len(wanted) > 0; {
		payloads, err := j.storage.Payloads(ctx, j.ref, slices.Collect(maps.Keys(wanted)))
		if err != nil {
			return err
		}
		if len(payloads) < len(wanted) {
			return damage(seq, "a stored value that event %d needs is missing", seq)
		}
		for _, p := range payloads {
			if !j.keep(p) {
				return damage(seq, "a stored value that event %d needs has been edited", seq)
			}
		}
		clear(wanted)
		for _, p := range payloads {
			j.want(j.parts[p.Hash].v, wanted)
		}
	}
	return nil
}

// keep adds a payload to the parts, if it is what its hash says.
func (j *Journal) keep(p record.Payload) bool {
	plain, err := j.unseal(p.Body)
	if err != nil || j.hash(plain) != p.Hash {
		return false
	}
	v, err := value.Decode(plain)
	if j.parts == nil {
		j.parts = map[record.Hash]*part{}
	}
	j.parts[p.Hash] = &part{v: v, bytes: len(plain)}
	j.read += len(plain)
	j.remember(p.Hash)
	return err == nil
}

func (j *Journal) want(packed any, wanted map[record.Hash]bool) {
	switch packed := packed.(type) {
	case []any:
		for _, item := range packed {
			j.want(item, wanted)
		}
	case map[string]any:
		if hash, ok := referenceIn(packed); ok && j.parts[hash] == nil {
			wanted[hash] = true
		}
		for _, item := range packed {
			j.want(item, wanted)
		}
	}
}

func referenceIn(object map[string]any) (hash record.Hash, ok bool) {
	text, ok := object[payloadKey].(string)
	if !ok {
		return hash, false
	}
	decoded, _ := base64.RawURLEncoding.DecodeString(text)
	copy(hash[:], decoded)
	return hash, true
}

// unpack uses up packed, whose payloads fetch has read. A payload that is referred to twice
// becomes one value in memory, as it was before it was stored.
func (j *Journal) unpack(packed any) any {
	switch packed := packed.(type) {
	case []any:
		for i, item := range packed {
			packed[i] = j.unpack(item)
		}
	case map[string]any:
		return j.unpackObject(packed)
	}
	return packed
}

func (j *Journal) unpackObject(packed map[string]any) any {
	if hash, ok := referenceIn(packed); ok {
		p := j.parts[hash]
		if !p.whole {
			p.v, p.whole = j.unpack(p.v), true
			j.hashes.Put(p.v, hash, p.bytes)
		}
		return p.v
	}
	if pieces, ok := packed[concatKey].([]any); ok {
		var list []any
		for _, piece := range pieces {
			items, _ := j.unpack(piece).([]any)
			list = append(list, items...)
		}
		return slices.Clip(list)
	}
	object := make(map[string]any, len(packed))
	if pieces, ok := packed[mergeKey].([]any); ok {
		for _, piece := range pieces {
			fields, _ := j.unpack(piece).(map[string]any)
			maps.Copy(object, fields)
		}
		return object
	}
	for key, item := range packed {
		object[strings.TrimPrefix(key, "$")] = j.unpack(item)
	}
	return object
}
