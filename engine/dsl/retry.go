package dsl

import "github.com/light-workflow/light-workflow/internal/source"

// retry compiles a retry policy, or the one that n names. It gives nil if n is absent.
func (c *compiler) retry(n source.Node, s scope) *Retry {
	return inPlaceOrNamed(c, n, "retries", s, c.retryPolicy)
}

func (c *compiler) retryPolicy(n source.Node, s scope) *Retry {
	retry := &Retry{
		When:         c.condition(n.At("when"), s),
		ExceptWhen:   c.condition(n.At("exceptWhen"), s),
		Delay:        c.duration(n.At("delay"), s),
		JitterFrom:   c.duration(n.At("jitter", "from"), s),
		JitterTo:     c.duration(n.At("jitter", "to"), s),
		AttemptLimit: c.duration(n.At("limit", "attempt", "duration"), s),
		TotalLimit:   c.duration(n.At("limit", "duration"), s),
	}
	for _, backoff := range []Backoff{Constant, Linear, Exponential} {
		if n.At("backoff", string(backoff)).Exists() {
			retry.Backoff = backoff
		}
	}
	if count, ok := n.At("limit", "attempt", "count").Value.(int); ok {
		retry.Count = &count
	}
	from, hasFrom := constantDuration(retry.JitterFrom)
	if to, hasTo := constantDuration(retry.JitterTo); hasFrom && hasTo && from > to {
		c.add(n.At("jitter").KeyMistake("jitter.from is longer than jitter.to"))
	}
	return retry
}
