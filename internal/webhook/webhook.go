// Package webhook matches notices to subscriptions, and sends them signed as the Standard Webhooks
// specification has it. The store queues and retries them.
package webhook

import (
	"slices"
	"strings"
	"unicode"

	"github.com/light-workflow/light-workflow/internal/outbound"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/record"
)

const (
	maxFilters     = 100
	maxFilterBytes = 256
)

// Takes reports whether one of the filters matches an event type.
func Takes(filters []string, eventType string) bool {
	return slices.ContainsFunc(filters, func(filter string) bool {
		prefix, open := strings.CutSuffix(filter, "*")
		return filter == eventType || open && strings.HasPrefix(eventType, prefix)
	})
}

// Check refuses a webhook to which nothing could be delivered. The egress policy is applied at each delivery.
func Check(hook record.Webhook) error {
	// The URL is not repeated, since its path may be a credential.
	target, err := outbound.ParseURL(hook.URL)
	switch {
	case err != nil:
		return problem.Invalid("url must look like https://host/path")
	case target.User != nil:
		return problem.Invalid("url must not hold a user or a password: check the signature instead")
	case len(hook.Events) == 0 || len(hook.Events) > maxFilters:
		return problem.Invalid("events has %d types, and must have 1 to %d", len(hook.Events), maxFilters)
	}
	for _, filter := range hook.Events {
		if filter == "" || len(filter) > maxFilterBytes || strings.ContainsFunc(filter, unicode.IsControl) ||
			strings.Contains(strings.TrimSuffix(filter, "*"), "*") {
			return problem.Invalid("events holds %.64q: write a type such as task.offered, or a beginning such as task.*", filter)
		}
	}
	return nil
}
