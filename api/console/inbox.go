package console

import (
	"slices"
	"strings"

	"github.com/light-workflow/light-workflow/api/client"
	"github.com/light-workflow/light-workflow/internal/identity"
)

const taskStream = "/inbox/stream"

// tray is one view of the worklist.
type tray struct {
	key, label string
	params     client.ListTasksParams
	// none and advice are for when it is empty.
	none, advice string
}

var (
	toDo  = client.ListTasksParams{Mine: true, MyRoles: true}
	trays = []tray{
		{"", "To do", toDo, "You are all caught up", "New tasks appear here as they arrive."},
		{"mine", "Mine", client.ListTasksParams{Mine: true}, "Nothing is yours alone", "Tasks that you claim, or that name you, appear here."},
		{"roles", "My roles", client.ListTasksParams{MyRoles: true}, "Nothing waits for your roles", "Tasks that anyone with one of your roles may take appear here."},
		{"overdue", "Overdue", client.ListTasksParams{Overdue: true}, "Nothing is overdue", "A task appears here once its due time has passed."},
		{"done", "Done", client.ListTasksParams{DoneByMe: true}, "You have not answered anything yet", "Your answers are kept here."},
	}
	everyonesTray = tray{"all", "Everyone’s", client.ListTasksParams{}, "No task is waiting", "As an operator, you see every open task here."}
)

func showInbox(v *visit) error {
	offered := trays
	if v.May(identity.Operator) {
		offered = append(slices.Clip(trays), everyonesTray)
	}
	chosen := offered[max(slices.IndexFunc(offered, func(t tray) bool { return t.key == v.query("view") }), 0)]
	params := chosen.params
	params.Search, params.Paging = strings.TrimSpace(v.query("q")), v.paging()
	tasks, err := call(v, client.ListTasks, params)
	if err != nil {
		return err
	}
	return v.show(frame{title: "Inbox", section: "/inbox", stream: taskStream, plain: true}, inboxPage(v, offered, chosen, tasks))
}

// mayAnswer is false while somebody else has the claim.
func (v *visit) mayAnswer(task client.Task) bool {
	return task.Offered && (task.ClaimedBy == "" || task.ClaimedBy == v.User)
}

// name is how the visitor would speak of a user.
func (v *visit) name(user string) string {
	if user == v.User {
		return "you"
	}
	return user
}

// offeredTo names who may answer a task.
func offeredTo(task client.Task) string {
	a := task.Assignment
	names := slices.DeleteFunc(append([]string{a.User, a.Role}, a.CandidateRoles...), func(name string) bool { return name == "" })
	return strings.Join(names, " or ")
}
