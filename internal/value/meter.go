package value

import (
	"encoding/json"
	"fmt"
	"maps"
	"math/big"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/light-workflow/light-workflow/internal/limits"
	"github.com/light-workflow/light-workflow/internal/problem"
)

const (
	// worthRemembering is the size from which a look-up is cheaper than measuring again.
	worthRemembering = 512
	// overshoot is how far past the limit measuring goes on, so that the error can name the size.
	overshoot = 4
)

// Meter admits values: it holds them to the limits, and brings them into form. It does not look
// again at large parts that it has seen. It is for one goroutine at a time.
type Meter struct {
	maxBytes, maxDepth int
	seen               Memo[extent]
	total, fresh       int // bytes so far in this value: all, and those not remembered
}

type extent struct{ bytes, depth int }

// NewMeter returns a meter for the value limits in l.
func NewMeter(l limits.Limits) *Meter { return &Meter{maxBytes: l.ValueBytes, maxDepth: l.ValueDepth} }

// Admit returns v in form, sharing whatever already was. Besides values, it takes what decoders and
// evaluators leave behind: json.Number, int64, uint64, whole floats and invalid UTF-8. Past a limit,
// the error is a problem.Limit.
func (m *Meter) Admit(v any) (any, error) {
	m.total, m.fresh = 0, 0
	v, _, _, err := m.admit(v, 0)
	if err == nil && m.total > m.maxBytes {
		err = m.tooLarge("")
	}
	if err != nil {
		return nil, err
	}
	return v, nil
}

// Size is about the length of v as JSON. For a value past the limits it is more than the limit.
func (m *Meter) Size(v any) int {
	if _, err := m.Admit(v); err != nil {
		return max(m.total, m.maxBytes+1)
	}
	return m.total
}

func (m *Meter) tooLarge(atLeast string) error {
	return problem.Limit("a value is %s%d bytes, and the limit for one value is %d", atLeast, m.total, m.maxBytes)
}

func (m *Meter) tooDeep() error {
	return problem.Limit("a value is nested at least %d deep, and the limit is %d", m.maxDepth+1, m.maxDepth)
}

// admit adds v's size to the total, and returns its depth and whether its form changed.
func (m *Meter) admit(v any, level int) (_ any, depth int, changed bool, err error) {
	if m.total/overshoot > m.maxBytes {
		return nil, 0, false, m.tooLarge("at least ")
	}
	switch text := v.(type) {
	case []any, map[string]any:
	case string:
		if len(text) < worthRemembering && utf8.ValidString(text) {
			m.count(len(text) + 2)
			return v, 0, false, nil
		}
	default:
		scalar, changed, err := m.scalar(v)
		return scalar, 0, changed, err
	}
	if known, ok := m.seen.Get(v); ok {
		if level+known.depth > m.maxDepth {
			return nil, 0, false, m.tooDeep()
		}
		m.total += known.bytes
		return v, known.depth, false, nil
	}
	total, fresh := m.total, m.fresh
	if v, depth, changed, err = m.measure(v, level); err != nil {
		return nil, 0, false, err
	}
	if size := m.total - total; size >= worthRemembering {
		m.seen.Put(v, extent{size, depth}, max(m.fresh-fresh, worthRemembering))
		m.fresh = fresh
	}
	return v, depth, changed, nil
}

func (m *Meter) measure(v any, level int) (_ any, depth int, changed bool, err error) {
	if text, ok := v.(string); ok {
		valid := strings.ToValidUTF8(text, "\uFFFD")
		m.count(len(valid) + 2)
		return valid, 0, valid != text, nil
	}
	if level >= m.maxDepth {
		return nil, 0, false, m.tooDeep()
	}
	m.count(2)
	if list, ok := v.([]any); ok {
		return m.list(list, level)
	}
	object, _ := v.(map[string]any)
	return m.object(object, level)
}

func (m *Meter) list(list []any, level int) (_ any, depth int, changed bool, err error) {
	m.count(max(len(list)-1, 0))
	for i, item := range list {
		item, below, differs, err := m.admit(item, level+1)
		if err != nil {
			return nil, 0, false, err
		}
		depth = max(depth, below)
		if differs {
			if !changed {
				list, changed = slices.Clone(list), true
			}
			list[i] = item
		}
	}
	return list, depth + 1, changed, nil
}

func (m *Meter) object(object map[string]any, level int) (_ any, depth int, changed bool, err error) {
	m.count(max(len(object)-1, 0))
	result := object
	for key, item := range object {
		valid := strings.ToValidUTF8(key, "\uFFFD")
		m.count(len(valid) + 3)
		item, below, differs, err := m.admit(item, level+1)
		if err != nil {
			return nil, 0, false, err
		}
		depth = max(depth, below)
		if differs || valid != key {
			if !changed {
				result, changed = maps.Clone(object), true
			}
			delete(result, key)
			result[valid] = item
		}
	}
	return result, depth + 1, changed, nil
}

func (m *Meter) scalar(v any) (_ any, changed bool, err error) {
	formed := v
	switch v := v.(type) {
	case nil, bool, int:
	case float64:
		formed, err = Float(v)
	case *big.Int:
		formed, err = Integer(v)
	case int64:
		formed = int(v)
	case uint64:
		formed, err = ParseNumber(strconv.FormatUint(v, 10))
	case json.Number:
		formed, err = ParseNumber(string(v))
	default:
		err = fmt.Errorf("a %T is not a JSON value", v)
	}
	if err != nil {
		return nil, false, err
	}
	if n, ok := formed.(*big.Int); ok {
		m.count(digitsOf(n))
	} else {
		var buffer [32]byte
		m.count(len(Append(buffer[:0], formed)))
	}
	return formed, formed != v, nil
}

func (m *Meter) count(bytes int) {
	m.total += bytes
	m.fresh += bytes
}
