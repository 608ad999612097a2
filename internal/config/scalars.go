package config

import (
	"errors"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/pflag"

	"github.com/light-workflow/light-workflow/internal/duration"
)

// Scalar is a flag of one value, which parse checks. form names the value in help.
func Scalar[T any](target *T, form string, parse func(string) (T, error), format func(T) string) pflag.Value {
	return &scalar[T]{target, form, parse, format}
}

type scalar[T any] struct {
	target *T
	form   string
	parse  func(string) (T, error)
	format func(T) string
}

func (s *scalar[T]) Type() string   { return s.form }
func (s *scalar[T]) String() string { return s.format(*s.target) }

// unlessZero is for a kind that cannot be set to zero, so zero means that it is not set.
func unlessZero[T comparable](format func(T) string) func(T) string {
	return func(v T) string {
		if v == *new(T) {
			return ""
		}
		return format(v)
	}
}

func (s *scalar[T]) Set(text string) error {
	parsed, err := s.parse(text)
	if err == nil {
		*s.target = parsed
	}
	return err
}

// Text is a string that check, if it is not nil, has passed.
func Text(target *string, form string, check func(string) error) pflag.Value {
	return Scalar(target, form, func(text string) (string, error) {
		if check == nil {
			return text, nil
		}
		return text, check(text)
	}, func(text string) string { return text })
}

// Count is a whole number above zero.
func Count(target *int) pflag.Value {
	return Scalar(target, "N", func(text string) (int, error) {
		n, err := strconv.ParseInt(text, 10, 32)
		if err != nil || n < 1 {
			return 0, errors.New("expected a whole number from 1 to 2147483647")
		}
		return int(n), nil
	}, unlessZero(strconv.Itoa))
}

var sizeUnits = []struct {
	name  string
	bytes int
}{{"GiB", 1 << 30}, {"MiB", 1 << 20}, {"KiB", 1 << 10}, {"", 1}}

// Size is a number of bytes, KiB, MiB or GiB.
func Size(target *int) pflag.Value { return Scalar(target, "SIZE", parseSize, formatSize) }

func parseSize(text string) (int, error) {
	for _, unit := range sizeUnits {
		digits, hasUnit := strings.CutSuffix(text, unit.name)
		// The headroom is for those who multiply a limit, as for an encoding's overhead.
		if n, err := strconv.Atoi(strings.TrimSpace(digits)); hasUnit && err == nil && n > 0 && n <= math.MaxInt>>8/unit.bytes {
			return n * unit.bytes, nil
		}
	}
	return 0, errors.New("expected a size above zero, such as 65536, 512KiB, 8MiB or 1GiB")
}

func formatSize(size int) string {
	i := 0
	for size%sizeUnits[i].bytes != 0 {
		i++
	}
	return strconv.Itoa(size/sizeUnits[i].bytes) + sizeUnits[i].name
}

// Duration is a time above zero, written as in 90s or in ISO 8601.
func Duration(target *time.Duration) pflag.Value {
	return Scalar(target, "DURATION", func(text string) (time.Duration, error) {
		d, err := time.ParseDuration(text)
		if err != nil {
			d, err = duration.Parse(text)
		}
		if err != nil || d <= 0 {
			return 0, errors.New("expected a duration above zero, such as 500ms, 30s, 12h or P90D")
		}
		return d, nil
	}, unlessZero(func(d time.Duration) string {
		if d >= 24*time.Hour {
			return duration.Format(d)
		}
		return d.String()
	}))
}
