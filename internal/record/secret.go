package record

import "time"

// Secret is all that can be read back of a secret.
type Secret struct {
	Name string
	// Namespaces are those that may use it. Nil means all.
	Namespaces []string
	UpdatedBy  string
	UpdatedAt  time.Time
}
