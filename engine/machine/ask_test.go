package machine_test

import (
	"strings"
	"testing"

	"github.com/light-workflow/light-workflow/engine/internal/machinetest"
	"github.com/light-workflow/light-workflow/engine/machine"
	"github.com/light-workflow/light-workflow/internal/identity"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/record"
)

// person is the part of a scenario's command that says who does what to which ask.
type person struct {
	// By is a user and then their roles, with spaces between. On is the ask's execution.
	By       string `json:"by"`
	On       int64  `json:"on"`
	Override bool   `json:"override"`
	Value    any    `json:"value"`
	Comment  string `json:"comment"`
	User     string `json:"user"`
	Role     string `json:"role"`
}

func (p person) input(do string) machine.Input {
	user, roles, _ := strings.Cut(p.By, " ")
	act := machine.Act{Execution: p.On, Who: identity.Principal{User: user, Roles: strings.Fields(roles)}, Override: p.Override}
	return map[string]machine.Input{
		"claim":    machine.Claim{Act: act},
		"release":  machine.Release{Act: act},
		"delegate": machine.Delegate{Act: act, User: p.User, Role: p.Role, Comment: p.Comment},
		"comment":  machine.Comment{Act: act, Text: p.Comment},
		"answer":   machine.Answer{Act: act, Value: p.Value, Comment: p.Comment},
	}[do]
}

func TestAnAskWithAFullTrailCanStillBeAnswered(t *testing.T) {
	t.Parallel()
	run := machinetest.New(t, []byte("document: {dsl: 1.0.3, namespace: test, name: chatty, version: 1.0.0}\ndo: [{one: {ask: {prompt: Well}}}]"))
	starter, limited := person{By: "starter", On: 2, Comment: "again", Value: "yes"}, 0
	for range 200 {
		run.Commands = append(run.Commands, machinetest.Command{Input: starter.input("comment")})
	}
	run.Commands = append(run.Commands, machinetest.Command{Input: starter.input("answer")})
	run.Refused = func(refusal *problem.Problem) {
		if refusal.IsLimit() {
			limited++
		}
	}
	// The asking and the assignment are the trail's first two steps.
	if err := run.Finish(map[string]any{}); err != nil || limited != 2 || run.State.Status() != record.Completed {
		t.Errorf("%d comments were refused, and the instance is %s: %v", limited, run.State.Status(), err)
	}
}
