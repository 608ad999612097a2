package cron_test

import (
	"strings"
	"testing"
	"time"

	"github.com/light-workflow/light-workflow/internal/cron"
)

func TestFirings(t *testing.T) {
	t.Parallel()
	// The times are in UTC. The first is where the search begins.
	for _, c := range []struct{ name, line, zone, times string }{
		{"a skipped time", "30 2 * * *", "America/New_York", "2026-03-07T00:00 2026-03-07T07:30 2026-03-08T07:00 2026-03-09T06:30"},
		{"several skipped times", "*/30 * * * *", "America/New_York", "2026-03-08T06:00 2026-03-08T06:30 2026-03-08T07:00 2026-03-08T07:30"},
		{"a repeated time", "30 1 * * *", "America/New_York", "2026-10-31T06:00 2026-11-01T05:30 2026-11-02T06:30"},
		{"from within the repeat", "30 1 * * *", "America/New_York", "2026-11-01T06:10 2026-11-02T06:30"},
		{"a repeated hour", "0 * * * *", "Europe/Berlin", "2026-10-24T23:30 2026-10-25T00:00 2026-10-25T02:00"},
		{"a skipped midnight", "0 0 * * *", "America/Santiago", "2026-09-05T05:00 2026-09-06T04:00 2026-09-07T03:00"},
		{"a gap of half an hour", "15 2 * * *", "Australia/Lord_Howe", "2026-10-03T00:00 2026-10-03T15:30 2026-10-04T15:15"},
		{"either kind of day", "0 0 13 * FRI", "", "2026-01-08T00:00 2026-01-09T00:00 2026-01-13T00:00 2026-01-16T00:00"},
		{"Sunday as 7", "0 0 * * 7", "", "2026-01-01T00:00 2026-01-04T00:00"},
		{"leap days", "0 0 29 2 *", "", "2096-01-01T00:00 2096-02-29T00:00 2104-02-29T00:00"},
	} {
		zone, err := cron.Zone(c.zone)
		if err != nil {
			t.Fatal(err)
		}
		line, err := cron.Parse(c.line, zone)
		if err != nil {
			t.Fatal(err)
		}
		const layout = "2006-01-02T15:04"
		times := strings.Fields(c.times)
		at, _ := time.Parse(layout, times[0])
		for _, want := range times[1:] {
			if at = line.Next(at); at.Format(layout) != want {
				t.Errorf("%s: got %s, want %s", c.name, at, want)
			}
		}
	}
}

func TestBadLinesAndZones(t *testing.T) {
	t.Parallel()
	for _, line := range []string{"", "@daily", "* * * * * *", "61 * * * *", "0 0 30 2 *", "TZ=UTC 0 0 * *", "*/0 * * * *", "a b c d e"} {
		if _, err := cron.Parse(line, time.UTC); err == nil {
			t.Errorf("%q was taken", line)
		}
	}
	for _, zone := range []string{"Local", "Mars/Olympus", "../UTC", "+02:00"} {
		if _, err := cron.Zone(zone); err == nil {
			t.Errorf("%q was taken", zone)
		}
	}
}
