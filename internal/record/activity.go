package record

import "time"

// Tally is how many instances of a workflow started in one hour, and now have one status.
type Tally struct {
	Hour   time.Time
	Name   string
	Status Status
	Count  int
}
