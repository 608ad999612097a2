package record

import "time"

// Webhook is a tenant's subscription to notices.
type Webhook struct {
	Name, URL string
	// Events are the types that it takes. One that ends in * stands for all that begin that way.
	Events    []string
	UpdatedBy string
	UpdatedAt time.Time
	// TriedAt is the time of the latest delivery, and Failure why that failed, if it did.
	TriedAt time.Time
	Failure string
}

// Notice is a message for each of the tenant's webhooks that takes its type.
type Notice struct {
	// ID is the same for every try at delivery. It has no dot, which separates the parts of what is signed.
	ID, Type    string
	ContentType string
	// Body is sent as it is, so it must be masked already. It is encrypted while it waits.
	Body []byte
}
