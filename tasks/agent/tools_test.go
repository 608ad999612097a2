package agent_test

import (
	"context"
	"strings"
	"testing"

	"github.com/light-workflow/light-workflow/internal/models"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/schema"
	"github.com/light-workflow/light-workflow/internal/value"
	"github.com/light-workflow/light-workflow/tasks/agent"
	"github.com/light-workflow/light-workflow/tasks/internal/calltest"
)

// calls is a reply that asks for tools, each given as its name, a space and its arguments.
func calls(tools ...string) models.Reply {
	reply := says("")
	reply.Finish = models.CallsTools
	for _, tool := range tools {
		name, arguments, _ := strings.Cut(tool, " ")
		reply.ToolCalls = append(reply.ToolCalls, models.ToolCall{ID: name, Name: name, Arguments: arguments})
	}
	return reply
}

// equip gives the bench two tools that repeat their path, and returns the paths that they get.
func (b *bench) equip() *[]string {
	var used []string
	b.config.MaxTurns = 3
	for _, name := range []string{"read_file", "write_file"} {
		b.config.Tools = append(b.config.Tools, agent.Tool{
			Name: name, Parameters: schema.Embedded(`{"type": "object", "required": ["path"]}`)(),
			Use: func(_ context.Context, arguments map[string]any) (string, error) {
				path := value.Text(arguments["path"])
				if used = append(used, path); path == "huge" {
					return "", problem.Limit("too much output")
				}
				return "read " + path, nil
			},
		})
	}
	return &used
}

func TestToolResultsAreFedBackAndRecorded(t *testing.T) {
	t.Parallel()
	b := newBench(t, calls(`read_file {"path": "hunter22"}`, `write_file {"path": "a"}`, `read_file {}`, `read_file {`), says(`{"n": "one"}`), says(`{"n": 1}`))
	used, call := b.equip(), b.call(`{"tools": ["read_file"]}`)
	var history []string
	call.Note = func(eventType string, data map[string]any) { history = append(history, eventType+value.Text(data)) }
	calltest.WantOutput(t, agent.New(b.config), call, `{"n": 1}`)

	last := b.requests[2]
	if len(*used) != 1 || len(last.Tools) != 1 || len(last.Messages) != 8 {
		t.Fatalf("the tools got %q, and the model %+v", *used, last)
	}
	for i, want := range []string{"read ***", `there is no tool "write_file"`, "path", "not JSON"} {
		if got := last.Messages[2+i]; got.Role != models.ToolResult || !strings.Contains(got.Text, want) || got.Failed != (i > 0) {
			t.Errorf("result %d is %+v, want %q", i, got, want)
		}
	}
	all := strings.Join(history, "\n")
	if strings.Count(all, "agent.toolCalled") != 4 || strings.Count(all, "agent.toolReturned") != 4 || !strings.Contains(history[1], "***") || strings.Contains(all, "hunter22") {
		t.Errorf("the history is\n%s", all)
	}
}

func TestTheLoopIsBounded(t *testing.T) {
	t.Parallel()
	again := calls(`read_file {"path": "a"}`)
	for with, want := range map[string]struct {
		reply  models.Reply
		uses   int
		detail string
	}{
		`"maxTurns": 2`:      {again, 1, "limit of 2 turns"},
		`"maxTurns": 9`:      {again, 2, "limit of 3 turns"},
		`"maxTurns": 1`:      {says("not JSON"), 0, "limit of 1 turns"},
		`"tokenBudget": 250`: {again, 1, "tokenBudget"},
		`"prompt": "huge"`:   {calls(`read_file {"path": "huge"}`), 1, "too much output"},
		`"prompt": "many"`:   {calls(strings.Fields(strings.Repeat("read_file ", 33))...), 0, "33 tool calls"},
	} {
		b := newBench(t, want.reply, want.reply, want.reply)
		used := b.equip()
		calltest.WantError(t, agent.New(b.config), b.call(`{"tools": ["read_file"], `+with+`}`), 413, want.detail)
		if len(*used) != want.uses {
			t.Errorf("with %s, the tools got %q", with, *used)
		}
	}
}

func TestAServerHasNoTools(t *testing.T) {
	t.Parallel()
	b := newBench(t)
	calltest.WantError(t, agent.New(b.config), b.call(`{"tools": ["read_file"]}`), 403, "only a runner has tools")
}
