package machine_test

import (
	"strings"

	"github.com/light-workflow/light-workflow/engine/machine"
	"github.com/light-workflow/light-workflow/internal/identity"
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
