package dsl_test

import (
	"strings"
	"testing"

	"github.com/light-workflow/light-workflow/engine/dsl"
)

func TestBadSchedulesAndCapsAreRefusedWithThePlace(t *testing.T) {
	t.Parallel()
	for text, want := range map[string]string{
		"schedule: {}": "2:1: schedule must have exactly one of",
		"schedule: {every: PT1H, cron: 0 0 * * *}":                                                   "2:1: schedule must have exactly one of",
		"schedule: {cron: 0 25 * * *}":                                                               "2:18: the cron line is not valid",
		"schedule: {cron: 0 0 31 4 *}":                                                               "2:18: the cron line names a day that never comes",
		"schedule: {cron: 0 0 * * *, timezone: Paris}":                                               `2:39: "Paris" is not a time zone`,
		"schedule: {every: PT0S}":                                                                    "2:19: every must be a fixed duration of at least PT1S",
		"schedule: {after: '${ .x }'}":                                                               "2:19: after must be a fixed duration",
		"schedule: {every: PT1H, read: data}":                                                        "2:25: read goes with on, and not with every",
		"schedule: {every: PT1H, overlap: never}":                                                    "2:34:",
		"schedule: {every: PT1H, input: {at: '${ now }'}}":                                           "2:25: a schedule's input is fixed",
		"schedule: {every: PT1H}\ninput: {schema: {document: {required: [a]}}}":                      "2:1: no scheduled instance could start",
		"schedule: {on: {any: [], until: 'true'}}":                                                   "2:26: schedule.on.until is not supported",
		"schedule: {on: {all: [{with: {type: a}}, {with: {type: b}, correlate: {n: {from: .id}}}]}}": "2:42: the filters of a schedule's all",
		"metadata: {lightWorkflow: {concurrency: {limit: 0}}}":                                       "2:49:",
		"metadata: {lightWorkflow: {concurrency: {limit: 1, key: '.a.'}}}":                           "2:",
	} {
		_, _, err := dsl.Compile([]byte("document: {dsl: 1.0.3, namespace: test, name: case, version: 1.0.0}\n"+text+"\ndo: [{a: {set: {b: 1}}}]"), options())
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %s", text, err, want)
		}
	}
}
