package record

import "time"

// Entry is one revision of something that a tenant has applied, such as a rule set or an agent.
// Only Active ever changes.
type Entry struct {
	Tenant, Kind, Name string
	// Revision counts from 1.
	Revision int
	// Active holds for at most one revision of a name, and for none once the name is retired.
	Active bool
	// Source is not encrypted, so it must name secrets and not hold them. Lists leave it out.
	Source    []byte
	Digest    string
	Author    string
	CreatedAt time.Time
}

// Draft is an entry to be stored.
type Draft struct {
	Kind, Name string
	Source     []byte
	// Digest tells whether the entry has changed. If empty, it is the SHA-256 of Source.
	Digest string
	// Inactive stores the revision, and leaves the active one as it is.
	Inactive bool
}

// Applied is what became of a draft.
type Applied struct {
	Entry
	// Changed is false if the catalog already had it.
	Changed bool
}

// EntryFilter narrows a list of entries. An empty field matches all.
type EntryFilter struct {
	Kind, Name string
	// AllRevisions lists inactive revisions too, and so retired names.
	AllRevisions bool
}
