// Package duration reads and writes the durations of the workflow language.
package duration

import "time"

// Parse reads an ISO 8601 string, or an object of days, hours, minutes, seconds and milliseconds.
// A duration is never negative, and at most 100 years.
func Parse(v any) (time.Duration, error) { panic("not built") }

// Format writes d in ISO 8601.
func Format(d time.Duration) string { panic("not built") }
