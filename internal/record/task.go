package record

import (
	"crypto/sha256"
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/google/uuid"
)

// TaskRef names a task of the worklist: one execution of an ask.
type TaskRef struct {
	Ref
	Execution int64
}

// TaskID is the id that users see.
func (t TaskRef) TaskID() string { return fmt.Sprint(t.ID, ".", t.Execution) }

// ParseTaskID is the reverse of TaskID.
func ParseTaskID(tenant, id string) (TaskRef, bool) {
	instance, execution, _ := strings.Cut(id, ".")
	ref := TaskRef{Ref: Ref{Tenant: tenant}}
	var idErr, executionErr error
	ref.ID, idErr = uuid.Parse(instance)
	ref.Execution, executionErr = strconv.ParseInt(execution, 10, 64)
	return ref, idErr == nil && executionErr == nil
}

// Tag is a fact by which tasks are found, such as being offered to a role. It is a hash, so that
// it has one size, and a name that came from a sealed instance is not stored as text.
type Tag [16]byte

// NewTag makes the tag for a kind of fact and a name. Both are stored, so no kind is ever renamed.
func NewTag(kind, name string) Tag {
	sum := sha256.Sum256([]byte(kind + "\x00" + name))
	return Tag(sum[:16])
}

// Task is a row of the worklist: a view of one ask in an instance's log.
type Task struct {
	TaskRef
	Status   Status
	Priority int
	AskedAt  time.Time
	// DueAt and EndedAt are zero for none.
	DueAt, EndedAt time.Time
	Tags           []Tag
	// Excluded are the tags of the users who may not answer.
	Excluded []Tag
	// Search is the text that a search looks in.
	Search string
	// Summary is what a list shows, and Detail is the rest. Lists leave Detail out.
	Summary, Detail []byte

	// Key is that of the instance, and Former are the tags that the task has had before. Both are only read.
	Key    []byte
	Former []Tag
}

// TaskQuery selects tasks. Those that wait come first, by priority and due time, and then the others, newest first.
type TaskQuery struct {
	Statuses []Status
	// From are the tags of which a task needs one. The query takes as long as passing over those
	// that have one and fail the rest.
	From []Tag
	// A task needs each of All, and one of Any unless that is nil.
	All, Any []Tag
	// Unless, if set, leaves out the tasks that exclude this user.
	Unless *Tag
	// DueBefore, if set, keeps only waiting tasks that were due by then.
	DueBefore time.Time
	// Search is text that Task.Search must hold.
	Search string
}

// TaskChanges are the tasks that were written since a cursor.
type TaskChanges struct {
	Tasks []Task
	// Cursor is where to go on from.
	Cursor string
}
