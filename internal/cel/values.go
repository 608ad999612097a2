package cel

import (
	"encoding/base64"
	"errors"
	"fmt"
	"math/big"
	"reflect"
	"time"

	"github.com/google/cel-go/common/types"
	"github.com/google/cel-go/common/types/ref"
	"github.com/google/cel-go/common/types/traits"

	"github.com/light-workflow/light-workflow/internal/eval"
	"github.com/light-workflow/light-workflow/internal/value"
)

// list and object show users' JSON to CEL, an item at a time, and remember the value that they show.
type (
	list struct {
		traits.Lister
		items []any
	}
	object struct {
		traits.Mapper
		fields map[string]any
	}
)

type adapter struct{}

func (adapter) NativeToValue(v any) ref.Val { return wrap(v) }

func wrap(v any) ref.Val {
	switch v := v.(type) {
	case ref.Val:
		return v
	case []any:
		return &list{types.NewDynamicList(adapter{}, v), v}
	case map[string]any:
		return &object{types.NewStringInterfaceMap(adapter{}, v), v}
	case *big.Int:
		if v.IsUint64() {
			return types.Uint(v.Uint64())
		}
		return bigInt{v}
	}
	return types.DefaultTypeAdapter.NativeToValue(v)
}

// unwrap turns a result into JSON. What came from the input is the same in memory as it was.
func (r *run) unwrap(v ref.Val) (any, error) {
	if !r.budget.Allocate(eval.Item) {
		return nil, r.budget.Err()
	}
	switch v := v.(type) {
	case *list:
		return v.items, nil
	case *object:
		return v.fields, nil
	case types.Null:
		return nil, nil
	case types.Int:
		return int(v), nil
	case types.Uint:
		return value.Integer(new(big.Int).SetUint64(uint64(v)))
	case types.Double:
		return value.Float(float64(v))
	case types.Bool, types.String, bigInt:
		return v.Value(), nil
	case types.Bytes:
		if !r.budget.Allocate(2 * len(v)) {
			return nil, r.budget.Err()
		}
		return base64.StdEncoding.EncodeToString(v), nil
	case types.Timestamp:
		return v.UTC().Format(time.RFC3339Nano), nil
	case types.Duration:
		return v.ConvertToType(types.StringType).Value(), nil
	case *types.Type:
		return v.TypeName(), nil
	case traits.Lister:
		return r.unwrapList(v)
	case traits.Mapper:
		return r.unwrapMap(v)
	}
	return nil, fmt.Errorf("a %s cannot be written as JSON", typeName(v))
}

func (r *run) unwrapList(v traits.Lister) (_ any, err error) {
	if !r.budget.Allocate(shallow(v)) {
		return nil, r.budget.Err()
	}
	items := make([]any, size(v))
	for i := range items {
		if items[i], err = r.unwrap(v.Get(types.Int(i))); err != nil {
			return nil, err
		}
	}
	return items, nil
}

func (r *run) unwrapMap(v traits.Mapper) (_ any, err error) {
	if !r.budget.Allocate(emptyMap + shallow(v)) {
		return nil, r.budget.Err()
	}
	fields := make(map[string]any, size(v))
	for key := range each(v) {
		name, ok := key.(types.String)
		if !ok {
			return nil, errors.New("a map with keys that are not strings cannot be written as JSON; convert them with string()")
		}
		if fields[string(name)], err = r.unwrap(v.Get(key)); err != nil {
			return nil, err
		}
	}
	return fields, nil
}

// each yields a list's items or a map's keys.
func each(v traits.Iterable) func(yield func(ref.Val) bool) {
	return func(yield func(ref.Val) bool) {
		for it := v.Iterator(); it.HasNext() == types.True; {
			if !yield(it.Next()) {
				return
			}
		}
	}
}

func typeName(v ref.Val) string {
	switch v.(type) {
	case types.Null:
		return "null"
	case types.Timestamp:
		return "timestamp"
	case types.Duration:
		return "duration"
	}
	return v.Type().TypeName()
}

// bigInt is an integer of more than 64 bits. It can be passed on and compared, but not computed with.
type bigInt struct{ n *big.Int }

var bigIntType = types.NewOpaqueType("integer beyond 64 bits")

func (b bigInt) Type() ref.Type { return bigIntType }
func (b bigInt) Value() any     { return b.n }

func (b bigInt) Equal(other ref.Val) ref.Val {
	order, ok := compareNumbers(b, other)
	return types.Bool(ok && order == 0)
}

func (b bigInt) ConvertToNative(reflect.Type) (any, error) {
	return nil, errors.New("an integer beyond 64 bits cannot be converted")
}

func (b bigInt) ConvertToType(to ref.Type) ref.Val {
	if to == types.TypeType {
		return bigIntType
	}
	return types.NewErr("an integer beyond 64 bits cannot be converted")
}
