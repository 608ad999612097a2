package tasks

// Spec says how a task's `with` is written. Its paths are keys joined by dots, such as
// "transport.http.endpoint"; a path that a task does not have is passed over.
type Spec struct {
	// Name is what follows `call:`.
	Name string
	// Schema is the JSON Schema of `with`. A string that holds an expression passes wherever it
	// stands, so Run must check what expressions gave. It may refer to the endpoint, authentication,
	// resource and duration of the workflow schema as "workflow.json#/$defs/endpoint" and so on.
	Schema []byte

	// Endpoints are paths that hold a URI, or {uri, authentication}. Run always gets the second
	// form, with the URI expanded and a named policy filled in.
	Endpoints []string
	// Documents are those of the Endpoints that locate a document. A relative or file: one is read
	// when the workflow is published, and is in Call.Documents under the URI that Run gets.
	Documents []string
	// Authentications are paths that hold an authentication policy. A named one is filled in.
	Authentications []string
	// Verbatim are paths whose text is never evaluated.
	Verbatim []string
	// Targets are paths that hold a flow directive for Result.Then.
	Targets []string

	// Seals says that a workflow with such a task handles data that must be encrypted at rest.
	Seals bool

	// NeedsRunner, if set, reports whether a task with this `with`, as written, can only be done on a runner.
	NeedsRunner func(with map[string]any) bool

	// Prepare, if set, checks what a schema cannot, and may rewrite `with` before it is compiled,
	// for instance to fill in something that the workflow declares by name. Both arguments are
	// as written, with their expressions. The paths above apply to what it returns.
	Prepare func(with, workflow map[string]any) (map[string]any, []Mistake)
	// Includes, if set, lists the references that a published document makes to others, as
	// written there. Relative ones are published too, under their path joined to the document's folder.
	Includes func(reference string, content []byte) []string
}

// Mistake is something wrong in a task's `with`.
type Mistake struct {
	// Path locates it, as in Spec. Empty means `with` itself.
	Path    string
	Message string
}
