package record

import "time"

// Health is what can be seen of a database without changing it.
type Health struct {
	Version string
	// Pooled says that a pooler stands before it, and Standby that it takes no writes.
	Pooled, Standby bool
	// Unsafe names the settings that are off, and that durability needs on.
	Unsafe []string
	// FreeConnections is how many more the server takes, and NodeConnections how many a node may open.
	FreeConnections, NodeConnections int
	// ClockAhead is how far the database's clock is ahead of this machine's.
	ClockAhead        time.Duration
	OldestTransaction time.Duration

	// SchemaError says why this release cannot use the schema. The rest is set only if Migrated is.
	SchemaError error
	Migrated    bool
	KeyError    error
	Nodes       int
	// JobsBehind is how long ago the oldest job that has not begun was due.
	JobsBehind time.Duration
	Backlog    int
}
