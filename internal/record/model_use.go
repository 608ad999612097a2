package record

import "time"

// ModelUse is one request to the model endpoint. It holds nothing of what was said.
type ModelUse struct {
	ID          int64
	Time        time.Time
	User, Route string
	// The rest are set once the request has ended. Provider and Model are those of its last try.
	Provider, Model           string
	Status, Tries, Millis     int
	InputTokens, OutputTokens int
}

// ModelAllowance is what one user may spend on one route. Zero tokens is no bound.
type ModelAllowance struct{ RequestsPerMinute, TokensPerDay int }
