package console

import (
	"slices"

	"github.com/light-workflow/light-workflow/api/client"
)

// section is an entry of the navigation. It is offered to those who may call method.
type section struct{ group, label, path, icon, method string }

var sections = []section{
	{"", "Overview", "/", "chart", client.GetActivity.Method},
	{"", "Inbox", "/inbox", "inbox", client.ListTasks.Method},
	{"", "Start", "/start", "chat", client.Start.Method},
	{"", "Instances", "/instances", "flow", client.ListInstances.Method},
	{"Build", "Definitions", "/definitions", "file", client.GetDefinition.Method},
	{"Build", "Catalog", "/catalog", "book", client.SearchCatalog.Method},
	{"Build", "API reference", "/reference", "code", client.GetDefinition.Method},
	{"Operate", "Schedules", "/schedules", "clock", client.ListSchedules.Method},
	{"Operate", "Live tests", "/live-tests", "pulse", client.ListLiveTests.Method},
	{"Operate", "Runners", "/runners", "server", client.ListRunners.Method},
	{"Operate", "Audit log", "/audit", "shield", client.ListAudit.Method},
}

func (v *visit) sections() []section {
	return slices.DeleteFunc(slices.Clone(sections), func(s section) bool { return !v.may(s.method) })
}

// icons are the d of a stroked path, 20 units square.
var icons = map[string]string{
	"alert":  "M10 3l8 14H2zM10 8.5v3.5M10 14.5v.01",
	"book":   "M10 5.5C8.5 4 6 3.5 3 4v11.5c3-.5 5.5 0 7 1.5 1.5-1.5 4-2 7-1.5V4c-3-.5-5.5 0-7 1.5zV17",
	"chart":  "M4 16v-5M10 16V4M16 16V8",
	"chat":   "M4 4h12a1 1 0 0 1 1 1v8a1 1 0 0 1-1 1H9l-4 3v-3H4a1 1 0 0 1-1-1V5a1 1 0 0 1 1-1z",
	"check":  "M4 10.5l4 4 8-9",
	"clock":  "M10 3a7 7 0 1 0 0 14 7 7 0 0 0 0-14zM10 6.5V10l2.5 1.5",
	"code":   "M7 6l-4 4 4 4M13 6l4 4-4 4",
	"file":   "M5 3h6.5L15 6.5V17H5zM8 10h4M8 13h4",
	"flow":   "M7 3h6v4H7zM2.5 13h6v4h-6zM11.5 13h6v4h-6zM10 7v3M5.5 13v-3h9v3",
	"inbox":  "M3 11l2.5-7h9l2.5 7v5H3zM3 11h4l1 2h4l1-2h4",
	"leave":  "M8 4H4v12h4M13 7l3 3-3 3M16 10H8",
	"pulse":  "M2 10h4l2.5-6 3 12 2.5-6h4",
	"server": "M3 4h14v5H3zM3 11h14v5H3zM6 6.5v.01M6 13.5v.01",
	"shield": "M10 3l6 2v5c0 3.5-2.5 6-6 7-3.5-1-6-3.5-6-7V5z",
	"theme":  "M10 3a7 7 0 1 0 7 8 5.5 5.5 0 0 1-7-8z",
}
