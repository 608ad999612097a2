package value

import (
	"reflect"
	"unsafe"
)

// place is where a string, array or object lies in memory. Holding it keeps the value alive, so
// the address cannot come to mean another value.
type place struct {
	address unsafe.Pointer
	length  int
	kind    reflect.Kind
}

//nolint:gosec // the addresses are compared, never followed
func placeOf(v any) (place, bool) {
	switch v := v.(type) {
	case string:
		return place{unsafe.Pointer(unsafe.StringData(v)), len(v), reflect.String}, true
	case []any:
		return place{unsafe.Pointer(unsafe.SliceData(v)), len(v), reflect.Slice}, true
	case map[string]any:
		return place{reflect.ValueOf(v).UnsafePointer(), len(v), reflect.Map}, true
	}
	return place{}, false
}

// Same reports, in constant time, whether a and b are one string, array or object in memory.
func Same(a, b any) bool {
	x, ok := placeOf(a)
	y, _ := placeOf(b)
	return ok && x == y
}

// memoBytes is the weight at which a Memo starts to forget.
const memoBytes = 16 << 20

// Memo remembers a fact about large values by their place in memory. It is what keeps the cost of
// a task from growing with the data that the task only passes along. The zero Memo is ready, and
// is for one goroutine at a time.
type Memo[T any] struct {
	recent, older map[place]T
	weight        int
}

// Get returns what Put said of this very value.
func (m *Memo[T]) Get(v any) (fact T, found bool) {
	if m.recent == nil {
		return fact, false
	}
	at, ok := placeOf(v)
	if !ok {
		return fact, false
	}
	if fact, found = m.recent[at]; found {
		return fact, true
	}
	if fact, found = m.older[at]; found {
		m.recent[at] = fact
	}
	return fact, found
}

// Put remembers a fact. weight is about the bytes that v holds beyond those of remembered values.
func (m *Memo[T]) Put(v any, fact T, weight int) {
	at, ok := placeOf(v)
	if !ok {
		return
	}
	if m.recent == nil || m.weight > memoBytes {
		m.older, m.recent, m.weight = m.recent, map[place]T{}, 0
	}
	m.recent[at] = fact
	m.weight += weight
}
