package record

// Listen is what one execution listens for. Without subscriptions it has stopped listening.
type Listen struct {
	Execution     int64
	Subscriptions []Subscription
}

// Subscription finds a listener without a search. Listeners that look at the same parts of an event
// share a shape, and Key is a hash of what those parts must be.
type Subscription struct {
	// Type is empty for events of any type.
	Type, Shape string
	Key         []byte
}

// Broadcast is an event for all who listen for it.
type Broadcast struct {
	Tenant, Type string
	// Identity stands for its source and id. A second event with the same is dropped.
	Identity []byte
	Body     []byte
	// Keys holds the event's key for each shape that was known. A shape that has come since gets the
	// event whatever its key, and its listeners sort that out.
	Keys map[string][]byte
}

// Delivery is a broadcast that an instance has still to be given. Serial orders them.
type Delivery struct {
	Serial int64
	Body   []byte
}
