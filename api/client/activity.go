package client

import "time"

// GetActivity sums up what a tenant's workflows are doing.
var GetActivity = Operation[None, Activity]{
	"workflow.getActivity", "GET /v1/activity", "Count the last day's instances, and name the tasks that have waited longest"}

// Activity is a tenant's last 24 hours.
type Activity struct {
	Since       time.Time       `json:"since" doc:"The start of the first hour."`
	Counts      []ActivityCount `json:"counts"`
	Partial     bool            `json:"partial" doc:"There were too many instances to count, and these are the newest."`
	OldestTasks []Task          `json:"oldestTasks"`
}

// ActivityCount is how many instances of a workflow started in one hour, and now have one status.
type ActivityCount struct {
	Hour   time.Time `json:"hour"`
	Name   string    `json:"name"`
	Status string    `json:"status"`
	Count  int       `json:"count"`
}
