package client

import "time"

// The operations on schedules. A schedule has its workflow's name.
var (
	ListSchedules = Operation[ListSchedulesParams, Page[Schedule]]{
		"schedule.list", "GET /v1/schedules", "List the schedules, with their next firings"}
	PauseSchedule = Operation[ScheduleParams, Schedule]{
		"schedule.pause", "POST /v1/schedules/{name}/pause", "Stop a schedule from firing"}
	ResumeSchedule = Operation[ScheduleParams, Schedule]{
		"schedule.resume", "POST /v1/schedules/{name}/resume", "Let a paused schedule fire again"}
	RunSchedule = Operation[ScheduleParams, Instance]{
		"schedule.run", "POST /v1/schedules/{name}/run", "Fire a schedule now"}
)

// ListSchedulesParams are the params of ListSchedules.
type ListSchedulesParams struct {
	Paging
	Name string `json:"name,omitempty"`
}

// ScheduleParams name a schedule.
type ScheduleParams struct {
	Name string `json:"name"`
}

// Schedule starts the latest version of a workflow, by time or by event.
type Schedule struct {
	Name           string      `json:"name"`
	Version        string      `json:"version"`
	When           string      `json:"when" doc:"What fires it, in words."`
	RunsAs         string      `json:"runsAs" doc:"Who published this version."`
	Paused         bool        `json:"paused"`
	Next           []time.Time `json:"next,omitempty" doc:"Up to five coming firings."`
	LastFiredAt    time.Time   `json:"lastFiredAt,omitzero"`
	LastInstanceID string      `json:"lastInstanceId,omitempty" doc:"The latest instance that it started."`
	Failure        string      `json:"failure,omitempty" doc:"Why the latest firing started no instance."`
}
