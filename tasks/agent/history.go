package agent

import (
	"github.com/light-workflow/light-workflow/internal/models"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/value"
)

// history is the data of agent.started and agent.completed. It holds no prompt and no answer.
type history struct {
	Agent    string `json:"agent"`
	Version  string `json:"version,omitempty"`
	Revision int    `json:"revision,omitempty"`
	// Skills are the revisions of those in the prompt.
	Skills map[string]int `json:"skills,omitempty"`
	Mode   string         `json:"mode"`
	Route  string         `json:"route,omitempty"`
	Mock   bool           `json:"mock"`

	Outcome string `json:"outcome,omitempty"`
	// Provider and Model are the last attempt's.
	Provider string        `json:"provider,omitempty"`
	Model    string        `json:"model,omitempty"`
	Tokens   *models.Usage `json:"tokens,omitempty"`
	Attempts []attempt     `json:"attempts,omitempty"`
}

type attempt struct {
	models.Try
	Tokens *models.Usage `json:"tokens,omitempty"`
}

func (c *consultation) note(eventType string) {
	data, _ := value.From(c.history).(map[string]any)
	c.call.Note(eventType, data)
}

func (h *history) tried(try models.Try) {
	h.Provider, h.Model, h.Attempts = try.Provider, try.Model, append(h.Attempts, attempt{Try: try})
}

// spent counts the last attempt's tokens.
func (h *history) spent(usage models.Usage) {
	h.Attempts[len(h.Attempts)-1].Tokens = &usage
	total := usage
	if h.Tokens != nil {
		total = models.Usage{Input: h.Tokens.Input + usage.Input, Output: h.Tokens.Output + usage.Output}
	}
	h.Tokens = &total
}

// fault records what was wrong with the last attempt, and returns it.
func (h *history) fault(p *problem.Problem) *problem.Problem {
	h.Attempts[len(h.Attempts)-1].Error = p.Detail
	return p
}
