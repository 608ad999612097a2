package client

import "time"

// The operations on the worklist.
var (
	ListTasks = Operation[ListTasksParams, Page[Task]]{
		"workflow.listTasks", "GET /v1/tasks", "List the worklist, by priority and due time"}
	GetTask = Operation[TaskParams, Task]{
		"workflow.getTask", "GET /v1/tasks/{taskId}", "Read a task, with its form, its data and its trail"}
	ClaimTask = Operation[TaskParams, Task]{
		"workflow.claimTask", "POST /v1/tasks/{taskId}/claim", "Reserve a task"}
	ReleaseTask = Operation[TaskParams, Task]{
		"workflow.releaseTask", "POST /v1/tasks/{taskId}/release", "Give up a claim"}
	DelegateTask = Operation[DelegateTaskParams, Task]{
		"workflow.delegateTask", "POST /v1/tasks/{taskId}/delegate", "Offer a task to another user or role instead"}
	CommentTask = Operation[CommentTaskParams, Task]{
		"workflow.commentTask", "POST /v1/tasks/{taskId}/comments", "Add a comment to a task"}
	CompleteTask = Operation[CompleteTaskParams, Task]{
		"workflow.completeTask", "POST /v1/tasks/{taskId}/complete", "Answer a task, and claim it if nobody has"}
)

// ListTasksParams are the params of ListTasks.
type ListTasksParams struct {
	InstanceID string `json:"instanceId,omitempty"`
	Role       string `json:"role,omitempty" doc:"Only those offered to this role."`
	Status     string `json:"status,omitempty" enum:"running,waiting,completed,faulted,cancelled,all" doc:"The default is waiting, and completed with doneByMe."`
	Category   string `json:"category,omitempty" doc:"Only those with this categoryCode."`
	Mine       bool   `json:"mine,omitempty" doc:"Those assigned to the caller by name, or claimed by them."`
	MyRoles    bool   `json:"myRoles,omitempty" doc:"Those offered to the caller's roles. With mine, those of either kind."`
	DoneByMe   bool   `json:"doneByMe,omitempty" doc:"Those that the caller has answered."`
	Overdue    bool   `json:"overdue,omitempty" doc:"Only those that wait past their due time."`
	Search     string `json:"search,omitempty" doc:"Text in the prompt, the category, or the name of the task or its workflow."`
	Paging
}

// TaskParams name a task.
type TaskParams struct {
	TaskID string `json:"taskId"`
}

// DelegateTaskParams are the params of DelegateTask.
type DelegateTaskParams struct {
	TaskID  string `json:"taskId"`
	User    string `json:"user,omitempty" doc:"Give either a user or a role."`
	Role    string `json:"role,omitempty"`
	Comment string `json:"comment,omitempty" format:"text"`
}

// CommentTaskParams are the params of CommentTask.
type CommentTaskParams struct {
	TaskID  string `json:"taskId"`
	Comment string `json:"comment" format:"text"`
}

// CompleteTaskParams are the params of CompleteTask.
type CompleteTaskParams struct {
	TaskID  string `json:"taskId"`
	Value   any    `json:"value,omitempty" doc:"The answer; for a file, its id. Without one, the task's default is used."`
	Comment string `json:"comment,omitempty" format:"text"`
}

// Task is an ask in the worklist. Lists and streams leave out the fields from Schema on.
type Task struct {
	ID         string `json:"id"`
	InstanceID string `json:"instanceId"`
	Workflow   string `json:"workflow"`
	Version    string `json:"version"`
	StartedBy  string `json:"startedBy" doc:"Who started the instance."`
	Task       string `json:"task" doc:"The task's JSON Pointer."`
	Name       string `json:"name"`
	Status     string `json:"status" doc:"waiting, completed, faulted or cancelled"`

	Prompt    string       `json:"prompt"`
	Mode      string       `json:"mode"`
	Options   []TaskOption `json:"options,omitempty"`
	Default   any          `json:"default,omitempty"`
	Required  bool         `json:"required"`
	Sensitive bool         `json:"sensitive"`
	Explain   any          `json:"explain,omitempty"`

	Assignment TaskAssignment `json:"assignment"`
	Offered    bool           `json:"offered" doc:"It waits, and the caller is one of those who may claim and answer it."`
	Priority   int            `json:"priority" doc:"Higher comes first."`
	AskedAt    time.Time      `json:"askedAt"`
	DueAt      time.Time      `json:"dueAt,omitzero"`
	Overdue    bool           `json:"overdue,omitempty"`
	TimeoutAt  time.Time      `json:"timeoutAt,omitzero"`
	Escalated  bool           `json:"escalated,omitempty"`
	ClaimedBy  string         `json:"claimedBy,omitempty"`
	ClaimedAt  time.Time      `json:"claimedAt,omitzero"`
	AnsweredBy string         `json:"answeredBy,omitempty"`
	TimedOut   bool           `json:"timedOut,omitempty"`
	EndedAt    time.Time      `json:"endedAt,omitzero"`

	Schema   any        `json:"schema,omitempty" doc:"The JSON Schema of the answer."`
	Validate any        `json:"validate,omitempty"`
	Input    any        `json:"input,omitempty" doc:"The data that the task concerns."`
	Value    any        `json:"value,omitempty" doc:"The answer."`
	Comments []TaskStep `json:"comments,omitempty" doc:"The steps of the trail that have a comment."`
	Trail    []TaskStep `json:"trail,omitempty"`
}

// TaskOption is one answer that can be chosen.
type TaskOption struct {
	Label       string `json:"label"`
	Value       any    `json:"value"`
	Description string `json:"description,omitempty"`
}

// TaskAssignment says who may answer a task.
type TaskAssignment struct {
	User           string    `json:"user,omitempty"`
	Role           string    `json:"role,omitempty"`
	CandidateRoles []string  `json:"candidateRoles,omitempty"`
	Exclude        []string  `json:"exclude,omitempty"`
	Priority       int       `json:"priority,omitempty"`
	Due            time.Time `json:"due,omitzero"`
	CategoryCode   string    `json:"categoryCode,omitempty"`
	ReasonCode     string    `json:"reasonCode,omitempty"`
}

// TaskStep is one event in a task's trail.
type TaskStep struct {
	Seq      int64     `json:"seq"`
	Type     string    `json:"type"`
	Time     time.Time `json:"time"`
	Actor    string    `json:"actor"`
	Comment  string    `json:"comment,omitempty"`
	User     string    `json:"user,omitempty" doc:"To whom the step handed the task."`
	Role     string    `json:"role,omitempty"`
	File     *TaskFile `json:"file,omitempty"`
	Override bool      `json:"override,omitempty" doc:"The actor answered although the assignment did not allow it, as only run's user can."`
}
