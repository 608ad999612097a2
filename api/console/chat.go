package console

import (
	"cmp"
	"slices"
	"strconv"

	"github.com/google/uuid"

	"github.com/light-workflow/light-workflow/api/client"
	"github.com/light-workflow/light-workflow/api/console/internal/history"
	"github.com/light-workflow/light-workflow/internal/record"
)

// mostMessages is how many of a conversation's last messages are shown.
const mostMessages = 200

// conversation is an instance as its starter follows it. It is made of the history alone, so a reload loses nothing.
type conversation struct {
	client.Instance
	title    string
	messages []message
	// earlier counts the messages that are left out.
	earlier int
	// open are the questions that the visitor can answer now, and others those that wait for someone else.
	open, others []question
	seq          int64
	cut          bool
}

// message is something that the workflow said, or one of its asks.
type message struct {
	text, tone string
	taskID     string
	// task is set once an ask has ended.
	task *client.Task
}

func showChat(v *visit) error { return v.showConversation(question{}) }

func answerInChat(v *visit) error {
	q, taken, err := v.answer()
	if err != nil {
		return err
	}
	if !taken {
		return v.showConversation(q)
	}
	return v.goTo(path("chat", q.InstanceID))
}

// showConversation shows refused, if it is one of the open questions, as it was entered.
func (v *visit) showConversation(refused question) error {
	instance, err := call(v, client.GetInstance, client.GetInstanceParams{InstanceID: v.r.PathValue("instanceId")})
	if err != nil {
		return err
	}
	// Someone who may follow an instance need not be allowed to start another, and then goes without its title.
	workflow, _ := call(v, client.GetStartForm, client.GetDefinitionParams{Name: instance.Name, Version: instance.Version})
	c := &conversation{Instance: instance, title: cmp.Or(workflow.Title, instance.Name)}
	explanations := map[int64]explanation{}
	if c.cut, err = v.readEvents(instance.ID, 0, func(e client.Event) { c.hear(e, explanations) }); err != nil {
		return err
	}
	c.earlier = max(len(c.messages)-mostMessages, 0)
	c.messages = c.messages[c.earlier:]
	for i, m := range c.messages {
		if m.taskID == "" {
			continue
		}
		q, err := v.question(m.taskID)
		switch {
		case err != nil:
			return err
		case q.Status != "waiting":
			c.messages[i].task = &q.Task
		case !v.mayAnswer(q.Task):
			c.others = append(c.others, q)
		case q.ID == refused.ID:
			c.open = append(c.open, refused)
		default:
			c.open = append(c.open, q)
		}
	}
	c.messages = slices.DeleteFunc(c.messages, func(m message) bool { return m.taskID != "" && m.task == nil })
	f := frame{title: c.title, section: "/start", source: path("chat", instance.ID), stream: streamOf(instance, c.seq), plain: true}
	return v.show(f, chatPage(v, c))
}

// hear takes the next event. explanations are those of the runs that are open.
func (c *conversation) hear(e client.Event, explanations map[int64]explanation) {
	run := history.RunOf(e)
	say := func(text, tone string) {
		if text != "" {
			c.messages = append(c.messages, message{text: text, tone: tone})
		}
	}
	switch c.seq = e.Seq; e.Type {
	case "task.started":
		if e.Data["explain"] != nil {
			explanations[run] = explanationOf(e.Data["explain"])
			say(cmp.Or(explanations[run].Before, explanations[run].Purpose), "")
		}
	case "task.waiting":
		if e.Data["ask"] != nil {
			ref := record.TaskRef{Ref: record.Ref{ID: uuid.MustParse(c.ID)}, Execution: run}
			c.messages = append(c.messages, message{taskID: ref.TaskID()})
		}
	case "task.completed":
		say(explanations[run].Success, "completed")
		delete(explanations, run)
	case "task.faulted":
		say(explanations[run].Failure, "faulted")
		delete(explanations, run)
	}
}

// streamOf follows an instance whose events have been read up to seq. It begins with that event
// again, which may be news to what was read before the events were.
func streamOf(instance client.Instance, seq int64) string {
	if instance.Ended() {
		return ""
	}
	return link(path("instances", instance.ID, "stream"), "after", strconv.FormatInt(max(seq-1, 0), 10))
}

// version changes only when there are other questions, so that no update wipes what has been typed.
func (c *conversation) version() (ids string) {
	for _, q := range c.open {
		ids += q.ID + " "
	}
	return "open " + ids
}
