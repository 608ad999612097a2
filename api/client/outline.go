package client

// The operations that describe a definition without giving its text.
var (
	ValidateDefinition = Operation[CreateDefinitionParams, Validation]{
		"workflow.validateDefinition", "POST /v1/definition-checks", "Check a definition without publishing it"}
	GetOutline = Operation[GetDefinitionParams, Outline]{
		"workflow.getOutline", "GET /v1/definitions/{name}/outline", "Read a definition's tasks, and the routes between them"}
	GetStartForm = Operation[GetDefinitionParams, StartForm]{
		"workflow.getStartForm", "GET /v1/definitions/{name}/start-form", "Read what it takes to start a workflow"}
)

// Validation is what is wrong with a definition. It is valid if there are no mistakes.
type Validation struct {
	Mistakes []Mistake `json:"mistakes"`
	Warnings []Mistake `json:"warnings"`
	Outline  *Outline  `json:"outline,omitempty" doc:"Absent if there are mistakes."`
}

// Mistake is something wrong at one place in a definition. Lines and columns count from 1.
type Mistake struct {
	Line    int    `json:"line"`
	Column  int    `json:"column"`
	Message string `json:"message"`
}

// Outline is the shape of a workflow.
type Outline struct {
	Tasks []OutlineTask `json:"tasks"`
}

// OutlineTask is one task of an outline.
type OutlineTask struct {
	Task   string         `json:"task" doc:"The task's JSON Pointer."`
	Name   string         `json:"name"`
	Kind   string         `json:"kind" doc:"The field that says what it does, such as call or for."`
	Detail string         `json:"detail,omitempty" doc:"What it calls or runs, an ask's mode, or a loop's variable."`
	Routes []OutlineRoute `json:"routes" doc:"Every way in which the workflow can go on from it."`
	Lists  []OutlineList  `json:"lists,omitempty" doc:"The tasks inside it: a body, each branch of a fork, or a try and its catch."`
}

// OutlineRoute is one way out of a task.
type OutlineRoute struct {
	Label string `json:"label,omitempty" doc:"The name of a switch's case, or why else it is taken."`
	Then  string `json:"then" doc:"continue, exit, end, or the name of a task in the same list."`
}

// OutlineList is tasks that run one after another.
type OutlineList struct {
	Label string        `json:"label,omitempty"`
	Tasks []OutlineTask `json:"tasks"`
}

// StartForm is what whoever may start a workflow needs to know of it.
type StartForm struct {
	Name        string `json:"name"`
	Version     string `json:"version"`
	Title       string `json:"title,omitempty"`
	Summary     string `json:"summary,omitempty"`
	InputSchema any    `json:"inputSchema,omitempty" doc:"The JSON Schema of the input."`
}
