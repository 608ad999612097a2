package engine

import (
	"time"

	"github.com/light-workflow/light-workflow/engine/machine"
	"github.com/light-workflow/light-workflow/internal/ask"
	"github.com/light-workflow/light-workflow/internal/record"
	"github.com/light-workflow/light-workflow/internal/value"
)

type taskNotice struct {
	Type      string      `json:"type"`
	Timestamp time.Time   `json:"timestamp"`
	Data      noticedTask `json:"data"`
}

type noticedTask struct {
	Tenant     string         `json:"tenant"`
	TaskID     string         `json:"taskId"`
	InstanceID string         `json:"instanceId"`
	Workflow   string         `json:"workflow"`
	Name       string         `json:"name"`
	Prompt     string         `json:"prompt,omitempty"`
	Assignment ask.Assignment `json:"assignment"`
	ClaimedBy  string         `json:"claimedBy,omitempty"`
}

// noticeOf is what webhooks are told of an event of an ask, if anything.
func (in *instance) noticeOf(e machine.Event) (record.Notice, bool) {
	var kind string
	switch eventType := e.Type(); {
	case !e.Asked.Asking():
		return record.Notice{}, false
	case eventType == "task.overdue":
		kind = eventType
	case eventType == "task.assigned" && e.Data()["escalated"] == true:
		kind = "task.escalated"
	case eventType == "task.assigned", eventType == "task.delegated":
		kind = "task.offered"
	default:
		return record.Notice{}, false
	}
	t := in.taskOf(e.Asked)
	if in.row.Key != nil {
		t.Prompt = ""
	}
	body := taskNotice{Type: kind, Timestamp: e.Time, Data: noticedTask{
		Tenant: in.row.Tenant, TaskID: t.ID, InstanceID: t.InstanceID, Workflow: t.Workflow, Name: t.Name,
		Prompt: t.Prompt, Assignment: t.Assignment, ClaimedBy: t.ClaimedBy,
	}}
	return record.Notice{
		ID: in.noticeID(e), Type: kind, ContentType: "application/json", Body: value.Encode(value.From(body)),
	}, true
}
