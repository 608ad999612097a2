package record

// Paging asks for one page of a list.
type Paging struct {
	// Limit is 50 when zero, and at most 1,000.
	Limit int
	// Cursor is the NextCursor of the page before, or empty for the first.
	Cursor string
}

// Page is part of a list. Items is never nil, and NextCursor is empty on the last page.
type Page[T any] struct {
	Items      []T
	NextCursor string
}

// DefinitionFilter narrows a list of definitions. An empty field matches all.
type DefinitionFilter struct {
	Name string
	// AllVersions lists every version, and not only each name's latest.
	AllVersions bool
}

// InstanceFilter narrows a list of instances. An empty field matches all.
type InstanceFilter struct {
	Name          string
	Status        Status
	CorrelationID string
	StartedBy     string
}
