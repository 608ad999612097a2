//go:build unix

package console_test

import (
	"syscall"
	"testing"
	"time"

	"github.com/light-workflow/light-workflow/api/client"
	"github.com/light-workflow/light-workflow/api/internal/apitest"
	"github.com/light-workflow/light-workflow/internal/identity"
)

// BenchmarkOpen10000Events opens an instance of 5,000 tasks. Its CPU time is the node's, without PostgreSQL's.
func BenchmarkOpen10000Events(b *testing.B) {
	s := apitest.New(b, apitest.Options{})
	olga := s.User("olga", identity.Operator)
	name := s.Publish("long", `do: [{each: {for: {in: '[range(4998)]'}, do: [{step: {set: {n: '${ $item }', note: a line of ordinary length}}}]}}, {last: {set: {done: true}}}]`)
	id := apitest.Must(b, olga, client.Start, client.StartParams{Name: name, Wait: "PT5M"}).ID
	r := newReader(b, s, olga)
	for _, view := range []string{"graph", "timeline"} {
		b.Run(view, func(b *testing.B) {
			before := cpuTime(b)
			for b.Loop() {
				r.expect(200, "GET /instances/"+id+"?view="+view, "", "10,002 events")
			}
			b.ReportMetric(float64((cpuTime(b)-before).Milliseconds())/float64(b.N), "cpu-ms/op")
		})
	}
}

func cpuTime(b *testing.B) time.Duration {
	var usage syscall.Rusage
	check(b, syscall.Getrusage(syscall.RUSAGE_SELF, &usage))
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}
