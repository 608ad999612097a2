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

	// Begun says that some release has made its tables, and Migrated that they are this one's.
	Begun, Migrated bool
	// SchemaError says why this release cannot use the schema or migrate it.
	SchemaError, KeyError error

	// The rest is set only if Migrated is.
	Nodes int
	// JobsBehind is how long ago the oldest job that has not begun was due.
	JobsBehind time.Duration
	Backlog    int
}
