package engine

import (
	"slices"

	"github.com/light-workflow/light-workflow/internal/ask"
	"github.com/light-workflow/light-workflow/internal/identity"
	"github.com/light-workflow/light-workflow/internal/record"
)

// The kinds of tag by which tasks are found. They say who may see a task; the machine alone says who may act on it.
const (
	userTag     = "user"
	roleTag     = "role"
	claimTag    = "claim"
	answerTag   = "answer"
	categoryTag = "category"
	instanceTag = "instance"
)

// everyTask is the tag that all tasks have.
var everyTask = record.NewTag("task", "")

// tags passes over empty names.
func tags(kind string, names ...string) (made []record.Tag) {
	for _, name := range names {
		if name != "" {
			made = append(made, record.NewTag(kind, name))
		}
	}
	return made
}

// tagsOf is given the assignment apart, since the task's own is masked.
func tagsOf(t Task, a ask.Assignment) []record.Tag {
	all := slices.Concat(
		[]record.Tag{everyTask},
		tags(userTag, a.User), tags(roleTag, a.Roles()...), tags(claimTag, t.ClaimedBy), tags(answerTag, t.AnsweredBy),
	)
	if a.CategoryCode != "" {
		all = append(all, inCategory(a.CategoryCode, all...)...)
	}
	return append(all, record.NewTag(instanceTag, t.InstanceID))
}

// inCategory pairs tags with a category, so that a rare one is found without reading all of a role's tasks.
func inCategory(category string, plain ...record.Tag) (paired []record.Tag) {
	for _, tag := range plain {
		paired = append(paired, record.NewTag(categoryTag, string(tag[:])+category))
	}
	return paired
}

func offersTo(who identity.Principal) []record.Tag {
	return slices.Concat(tags(userTag, who.User), tags(roleTag, who.Roles...))
}

// reachOf are the tags that put a task in the worklist of someone who is no operator.
func reachOf(who identity.Principal) []record.Tag {
	return slices.Concat(offersTo(who), tags(claimTag, who.User), tags(answerTag, who.User))
}

func inWorklistOf(who identity.Principal, tags, excluded []record.Tag) bool {
	return who.May(identity.Operator) || !excludes(excluded, who) && overlap(tags, reachOf(who))
}

func excludes(excluded []record.Tag, who identity.Principal) bool {
	return slices.Contains(excluded, record.NewTag(userTag, who.User))
}

func overlap(a, b []record.Tag) bool {
	return slices.ContainsFunc(a, func(tag record.Tag) bool { return slices.Contains(b, tag) })
}
