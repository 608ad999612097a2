package value

import (
	"fmt"
	"math"
	"math/big"
	"strconv"
	"strings"
)

const (
	// maxDigits bounds a number's text, since converting it takes more than linear time.
	maxDigits = 4096
	// exactFloats is where float64 stops holding every integer.
	exactFloats = 1 << 53
)

// ParseNumber reads a decimal number.
func ParseNumber(text string) (any, error) {
	if len(text) > maxDigits {
		return nil, fmt.Errorf("a number has %d digits, and the limit is %d", len(text), maxDigits)
	}
	if !strings.ContainsAny(text, ".eE") {
		if n, err := strconv.Atoi(text); err == nil {
			return n, nil
		}
		if n, ok := new(big.Int).SetString(text, 10); ok {
			return n, nil
		}
	}
	f, err := strconv.ParseFloat(text, 64)
	if err != nil {
		return nil, fmt.Errorf("%s is not a number that JSON can hold", text)
	}
	return Float(f)
}

// Float gives f its one form.
func Float(f float64) (any, error) {
	switch {
	case math.IsNaN(f) || math.IsInf(f, 0):
		return nil, fmt.Errorf("%v is not a number that JSON can hold", f)
	case f == math.Trunc(f) && math.Abs(f) < exactFloats:
		return int(f), nil
	}
	return f, nil
}

// Integer gives n its one form.
func Integer(n *big.Int) (any, error) {
	if n.IsInt64() {
		return int(n.Int64()), nil
	}
	if digits := digitsOf(n); digits > maxDigits {
		return nil, fmt.Errorf("a number has about %d digits, and the limit is %d", digits, maxDigits)
	}
	return n, nil
}

// digitsOf is never less than the length of n's text.
func digitsOf(n *big.Int) int { return n.BitLen()*30103/100000 + 2 }

// appendFloat writes large floats with an exponent, so that they are not read back as exact integers.
func appendFloat(out []byte, f float64) []byte {
	format := byte('f')
	if abs := math.Abs(f); abs >= exactFloats || abs != 0 && abs < 1e-6 {
		format = 'e'
	}
	return strconv.AppendFloat(out, f, format, -1, 64)
}
