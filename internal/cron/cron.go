// Package cron works out when a cron line is next due in a time zone.
package cron

import (
	"errors"
	"fmt"
	"strings"
	"time"
	_ "time/tzdata" // A node's image may have no zones of its own.

	gocron "github.com/netresearch/go-cron"
)

// searchYears spans the longest gap between two leap days.
const searchYears = 9

// parser takes a day that fits either the day of the month or that of the week, as crontab does.
var parser = gocron.MustNewParser(gocron.Minute | gocron.Hour | gocron.Dom | gocron.Month | gocron.Dow | gocron.DowOrDom).WithMaxSearchYears(searchYears)

// Line is a cron line in a zone.
type Line struct {
	// walls is only ever given wall-clock times, as if they were UTC. In a zone it would run a
	// repeated time twice, and a skipped one an hour on and not right after the gap.
	walls gocron.Schedule
	zone  *time.Location
}

// Zone finds a zone by its IANA name. The empty name is UTC.
func Zone(name string) (*time.Location, error) {
	zone, err := time.LoadLocation(name)
	if err != nil || name == "Local" || name == "localtime" {
		return nil, fmt.Errorf("%.64q is not a time zone; write an IANA name such as Europe/Paris", name)
	}
	return zone, nil
}

// Parse reads a line of five fields.
func Parse(text string, zone *time.Location) (*Line, error) {
	if strings.Contains(text, "TZ=") {
		return nil, errors.New("a cron line names no zone; put that in timezone")
	}
	if fields := len(strings.Fields(text)); fields != 5 {
		return nil, fmt.Errorf("a cron line has five fields (minute, hour, day of month, month, day of week), and this has %d", fields)
	}
	walls, err := parser.Parse(text)
	if err != nil {
		return nil, fmt.Errorf("the cron line is not valid: %w", err)
	}
	if walls.Next(time.Unix(0, 0).UTC()).IsZero() {
		return nil, errors.New("the cron line names a day that never comes")
	}
	return &Line{walls, zone}, nil
}

// Next is the first firing after a time. One that daylight saving skips comes as the gap ends, and
// one that it repeats comes only the first time.
func (l *Line) Next(after time.Time) time.Time {
	for wall := l.walls.Next(after.UTC().Add(l.offset(after))); !wall.IsZero(); wall = l.walls.Next(wall) {
		if at := l.reached(wall); at.After(after) {
			return at
		}
	}
	return time.Time{}
}

// reached is when the zone's clocks first show wall, or pass it.
func (l *Line) reached(wall time.Time) time.Time {
	before, after := l.offset(wall.AddDate(0, 0, -1)), l.offset(wall.AddDate(0, 0, 1))
	for _, offset := range []time.Duration{before, after} {
		if at := wall.Add(-offset); l.offset(at) == offset {
			return at
		}
	}
	gapEnd, _ := wall.Add(-before).In(l.zone).ZoneBounds()
	return gapEnd.UTC()
}

func (l *Line) offset(at time.Time) time.Duration {
	_, seconds := at.In(l.zone).Zone()
	return time.Duration(seconds) * time.Second
}
