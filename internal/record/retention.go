package record

import "time"

// Retention is how long a tenant's past is kept. Zero is for ever.
type Retention struct {
	// Instances counts from an instance's end. It is also how long a repeated event is known for one.
	Instances time.Duration
	// Audit is for the audit log, and the records of model use.
	Audit time.Duration
}
