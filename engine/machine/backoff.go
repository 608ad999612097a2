package machine

import (
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"math"
	"time"

	"github.com/light-workflow/light-workflow/engine/dsl"
)

const (
	// endlessDelay is the delay of a policy that gives neither a delay nor a count, and would spin.
	endlessDelay = time.Second
	// longestBackoff is where growth stops. A longer delay that was written out is kept.
	longestBackoff = 365 * 24 * time.Hour
)

// backoff is the delay before a retry. The first is retry 1.
func (s scope) backoff(policy *dsl.Retry, retry int) (time.Duration, error) {
	delay, err := s.duration(policy.Delay)
	if err != nil {
		return 0, err
	}
	if policy.Delay == nil && policy.Count == nil {
		delay = endlessDelay
	}
	factor := 1.0
	switch policy.Backoff {
	case dsl.Linear:
		factor = float64(retry)
	case dsl.Exponential:
		factor = math.Exp2(float64(min(retry-1, 64)))
	}
	delay = max(delay, time.Duration(min(float64(delay)*factor, float64(longestBackoff))))

	from, err := s.duration(policy.JitterFrom)
	if err != nil {
		return 0, err
	}
	to, err := s.duration(policy.JitterTo)
	if err != nil {
		return 0, err
	}
	return (delay + from + time.Duration(s.scatter()*float64(max(to-from, 0)))).Truncate(time.Microsecond), nil
}

// scatter stands in for a random number in [0, 1). It differs between instances and between events,
// and is the same when a decision is made again.
func (d *decision) scatter() float64 {
	sum := sha256.Sum256(fmt.Appendf(nil, "%s %d", d.state.ID, d.state.Seq))
	return float64(binary.BigEndian.Uint32(sum[:])) / (1 << 32)
}
