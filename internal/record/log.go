package record

// Commit is the events that were written together, numbered First to Last.
type Commit struct {
	First, Last int64
	Body        []byte
	// MAC covers the previous commit's and this one's bytes.
	MAC []byte
}

// Hash names a payload within its instance.
type Hash [32]byte

// Payload is a large part of a value. It is stored once, however many events refer to it.
type Payload struct {
	Hash Hash
	Body []byte
}

// Snapshot is an instance's state after event Seq. Only the latest is kept, and it can be thrown away.
type Snapshot struct {
	Seq  int64
	Body []byte
}

// History is what loading an instance takes, read at one moment.
type History struct {
	Instance Instance
	// Snapshot is nil if there is none. Commits are all that follow it, in order.
	Snapshot *Snapshot
	Commits  []Commit
}

// Append is one atomic change to one instance.
type Append struct {
	// Seq and Epoch are what the row must still hold, or the append is a conflict. Seq zero creates
	// the row, and is a conflict if the id is taken, or the idempotency key under that workflow name.
	Seq, Epoch int64
	// Yields makes the append a conflict while the instance is held. Any other append lifts the hold.
	Yields bool

	// Instance is the row afterwards. Past its creation, only Version, Status, EndedAt, Seq, MAC,
	// Owner, Epoch and WakeAt change.
	Instance Instance
	// Commit is nil when only the row changes.
	Commit *Commit
	// Payloads may be there already.
	Payloads []Payload
	Snapshot *Snapshot
	Jobs     []Job
	// Listens replace what those executions listened for. They are open before Broadcasts are published.
	Listens    []Listen
	Broadcasts []Broadcast
	// Tasks are the rows of the worklist that the commit changes.
	Tasks []Task
	// RunnerTasks are the rows of the runners' queue that it changes.
	RunnerTasks []RunnerTask
	// Notices go to the tenant's webhooks.
	Notices []Notice
	// Firing is the change to its schedule without which the instance must not be created.
	Firing *ScheduleChange
	Slot   *Slot
	// Tell, if set, is a node that should hear of this append.
	Tell    string
	Rebuild *Rebuild
}

// Rebuild has an append write the whole of its row, and remove the snapshot, the listens and the
// runners' tasks that it does not bring itself.
type Rebuild struct {
	// Tasks are the executions whose rows of the worklist stay.
	Tasks []int64
}
