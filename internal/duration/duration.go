// Package duration reads and writes the durations of the workflow language.
package duration

import (
	"errors"
	"fmt"
	"math/big"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/light-workflow/light-workflow/internal/value"
)

// A duration is a length of time and not a step in a calendar, so months and years are fixed.
const (
	day     = 24 * time.Hour
	month   = 30 * day
	year    = 365 * day
	longest = 100 * year
)

var (
	iso = regexp.MustCompile(strings.ReplaceAll(
		`^P(?:#Y)?(?:#M)?(?:#W)?(?:#D)?(?:T(?:#H)?(?:#M)?(?:#S)?)?$`, "#", `(\d{1,30}(?:[.,]\d{1,30})?)`))
	isoUnits = []time.Duration{year, month, 7 * day, day, time.Hour, time.Minute, time.Second}

	fieldUnits = map[string]time.Duration{
		"days": day, "hours": time.Hour, "minutes": time.Minute, "seconds": time.Second, "milliseconds": time.Millisecond,
	}

	errNegative = errors.New("a duration cannot be negative")
	errFields   = errors.New("a duration's fields are days, hours, minutes, seconds and milliseconds")
)

// Parse reads an ISO 8601 string, or an object of days, hours, minutes, seconds and milliseconds.
// A duration is never negative, and at most 100 years. The error does not quote v, which may be a secret.
func Parse(v any) (time.Duration, error) {
	switch v := v.(type) {
	case string:
		return parseText(v)
	case map[string]any:
		return parseFields(v)
	}
	return 0, fmt.Errorf("a duration is ISO 8601 text such as PT30S, or an object such as {seconds: 30}, but its type is %s", value.TypeName(v))
}

func parseText(text string) (time.Duration, error) {
	if strings.HasPrefix(text, "-P") {
		return 0, errNegative
	}
	match := iso.FindStringSubmatch(text)
	if match == nil || text == "P" || strings.HasSuffix(text, "T") {
		return 0, errors.New("not an ISO 8601 duration, such as PT30S, PT1H30M or P2D")
	}
	var total big.Rat
	for i, amount := range match[1:] {
		if amount != "" {
			add(&total, strings.Replace(amount, ",", ".", 1), isoUnits[i])
		}
	}
	return bounded(&total)
}

func parseFields(fields map[string]any) (time.Duration, error) {
	if len(fields) == 0 {
		return 0, errFields
	}
	var total big.Rat
	for _, name := range value.Keys(fields) {
		unit, known := fieldUnits[name]
		if !known {
			return 0, errFields
		}
		sign, isNumber := value.CompareNumbers(fields[name], 0)
		if !isNumber {
			return 0, fmt.Errorf("a duration's %s must be a number, but its type is %s", name, value.TypeName(fields[name]))
		}
		if sign < 0 {
			return 0, errNegative
		}
		add(&total, value.Text(fields[name]), unit)
	}
	return bounded(&total)
}

// add adds a decimal amount of a unit to a total of nanoseconds, which cannot overflow.
func add(total *big.Rat, amount string, unit time.Duration) {
	if n, ok := new(big.Rat).SetString(amount); ok {
		total.Add(total, n.Mul(n, big.NewRat(int64(unit), 1)))
	}
}

func bounded(total *big.Rat) (time.Duration, error) {
	if total.Cmp(big.NewRat(int64(longest), 1)) > 0 {
		return 0, errors.New("a duration can be at most 100 years")
	}
	return time.Duration(new(big.Int).Quo(total.Num(), total.Denom()).Int64()), nil
}

// Format writes d in ISO 8601. A negative d is written as zero.
func Format(d time.Duration) string {
	if d <= 0 {
		return "PT0S"
	}
	part := func(n time.Duration, unit string) string {
		if n == 0 {
			return ""
		}
		return strconv.FormatInt(int64(n), 10) + unit
	}
	clock := part(d%day/time.Hour, "H") + part(d%time.Hour/time.Minute, "M")
	if rest := d % time.Minute; rest != 0 {
		seconds := fmt.Sprintf("%d.%09d", rest/time.Second, rest%time.Second)
		clock += strings.TrimSuffix(strings.TrimRight(seconds, "0"), ".") + "S"
	}
	return strings.TrimSuffix("P"+part(d/day, "D")+"T"+clock, "T")
}
