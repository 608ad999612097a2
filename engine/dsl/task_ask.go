package dsl

import (
	"cmp"
	"slices"

	"github.com/light-workflow/light-workflow/engine/expr"
	"github.com/light-workflow/light-workflow/internal/ask"
	"github.com/light-workflow/light-workflow/internal/schema"
	"github.com/light-workflow/light-workflow/internal/source"
	"github.com/light-workflow/light-workflow/internal/value"
)

// Ask waits for a person's answer. An expression that the source does not have is nil.
type Ask struct {
	Mode                ask.Mode
	Required, Sensitive bool
	// AllowAgents says that it may be answered over MCP.
	AllowAgents bool
	// Options gives a list, and is there for every mode that needs one.
	Prompt, Options, Default *expr.Expr
	// Schema and Validate are as a form needs them. An answer must pass each of Checks.
	Schema, Validate any
	Checks           []*schema.Schema

	// Assignment gives an object whose fields have their first spelling.
	Assignment *expr.Expr
	// Timeout gives a duration. Fallback gives the value of UseDefault, or the role of Escalate.
	Timeout, Fallback *expr.Expr
	OnTimeout         TimeoutAction
}

func (*Ask) body() {}

// TimeoutAction is what an ask does when nobody has answered in time.
type TimeoutAction string

// The timeout actions.
const (
	Fail       TimeoutAction = "fail"
	UseDefault TimeoutAction = "default"
	Skip       TimeoutAction = "skip"
	Escalate   TimeoutAction = "escalate"
)

var assignmentSpellings = map[string]string{"assigneeId": "user", "userId": "user", "roleId": "role"}

func (c *compiler) askTask(task source.Node, s scope) Body {
	n := task.At("ask")
	body := &Ask{
		Mode:     cmp.Or(ask.Mode(n.At("mode").Text()), ask.Text),
		Required: n.At("required").Value != false, Sensitive: n.At("sensitive").Value == true,
		Prompt: c.data(n.At("prompt"), s), Default: c.data(n.At("default"), s), AllowAgents: n.At("allowAgents").Value == true,
		Assignment: c.assignment(n.At("assignment"), s), Timeout: c.timeout(n.At("timeout"), s),
	}
	c.plan.Sealed = c.plan.Sealed || body.Sensitive
	body.Options = c.askOptions(n, body.Mode, s)
	c.answerChecks(n, body)
	c.onTimeout(n, body, s)
	return body
}

func (c *compiler) askOptions(n source.Node, mode ask.Mode, s scope) *expr.Expr {
	listed, from := n.At("options"), n.At("optionsFrom")
	switch given := listed.Exists() || from.Exists(); {
	case listed.Exists() && from.Exists():
		c.add(from.KeyMistake("an ask has options or optionsFrom, and not both"))
	case given && (mode == ask.Object || mode == ask.Form || mode == ask.Upload):
		c.add(n.At("mode").Mistake("an ask in the mode %s has no options", mode))
	case from.Exists():
		return c.expression(from, s)
	case listed.Exists():
		options := c.data(listed, s)
		if constant, ok := options.Constant(); ok && c.isSound(listed) {
			if _, err := ask.ReadOptions(constant); err != nil {
				c.add(listed.KeyMistake("%v", err))
			}
		}
		return options
	case mode == ask.Approval:
		return expr.Literal([]any{option("Approve", "APPROVED"), option("Reject", "REJECTED")})
	case mode == ask.Confirm:
		return expr.Literal([]any{option("Yes", true), option("No", false)})
	case mode == ask.Choice || mode == ask.MultiChoice:
		c.add(n.At("mode").Mistake("an ask in the mode %s needs options or optionsFrom", mode))
	}
	return nil
}

func option(label string, v any) any { return map[string]any{"label": label, "value": v} }

// isSound reports whether nothing in n, at any depth, has a mistake yet.
func (c *compiler) isSound(n source.Node) bool {
	inner := slices.Collect(n.Fields())
	for _, item := range n.Items() {
		inner = append(inner, item)
	}
	return !c.isFaulty(n) && !slices.ContainsFunc(inner, func(n source.Node) bool { return !c.isSound(n) })
}

// answerChecks compiles schema and validate, whose bounds are a JSON Schema's by another name.
func (c *compiler) answerChecks(n source.Node, body *Ask) {
	include := func(n source.Node) any {
		operand, _ := c.checkSchema(n)
		compiled, ok := operand.(*schema.Schema)
		if !ok {
			return nil
		}
		body.Checks = append(body.Checks, compiled)
		return compiled.Document()
	}
	if n.At("schema").Exists() {
		body.Schema = include(n.At("schema"))
	}
	validate := n.At("validate")
	if validate.Object() == nil || !c.isSound(validate) {
		return
	}
	shown, keywords := map[string]any{}, map[string]any{}
	for field := range validate.Fields() {
		if field.Name == "schema" {
			shown["schema"] = include(field)
		} else if !isNote(field) {
			shown[field.Name], keywords[field.Name] = field.Value, field.Value
		}
	}
	if body.Mode == ask.MultiChoice {
		keywords = boundsOfList(keywords)
	}
	if compiled := c.compileSchema(validate, keywords); compiled != nil {
		body.Validate, body.Checks = shown, append(body.Checks, compiled)
	}
}

// boundsOfList has the lengths count a list's items, and the other keywords check each of them.
func boundsOfList(keywords map[string]any) map[string]any {
	each := value.Merge(keywords, nil)
	list := map[string]any{"items": each}
	for ofText, ofList := range map[string]string{"minLength": "minItems", "maxLength": "maxItems"} {
		if bound, ok := each[ofText]; ok {
			list[ofList] = bound
			delete(each, ofText)
		}
	}
	return list
}

func (c *compiler) assignment(n source.Node, s scope) *expr.Expr {
	fields := map[string]*expr.Expr{}
	for field := range n.Fields() {
		name := cmp.Or(assignmentSpellings[field.Name], field.Name)
		switch {
		case isNote(field):
			continue
		case fields[name] != nil:
			c.add(field.KeyMistake("this assignment names its %s twice; keep one", name))
		}
		fields[name] = c.record(field, s)
		if constant, ok := fields[name].Constant(); ok && c.isSound(field) {
			if err := ask.CheckAssignment(name, constant); err != nil {
				c.add(field.Mistake("%v", err))
			}
		}
	}
	return expr.Object(fields)
}

func (c *compiler) onTimeout(n source.Node, body *Ask, s scope) {
	on := n.At("onTimeout")
	body.OnTimeout = TimeoutAction(cmp.Or(on.Text(), on.At("action").Text(), string(Fail)))
	switch fallback, role := on.At("default"), on.At("role"); {
	case !on.Exists() || !c.isSound(on):
	case body.Timeout == nil:
		c.add(on.KeyMistake("onTimeout needs a timeout inside the ask; the task's own timeout always raises an error"))
	case fallback.Exists() && body.OnTimeout != UseDefault:
		c.add(fallback.KeyMistake("only the action default takes a default"))
	case role.Exists() && body.OnTimeout != Escalate:
		c.add(role.KeyMistake("only the action escalate takes a role"))
	case body.OnTimeout == UseDefault:
		if len(fallback.Object()) == 1 && fallback.At("value").Exists() {
			fallback = fallback.At("value")
		}
		if body.Fallback = cmp.Or(c.data(fallback, s), body.Default); body.Fallback == nil {
			c.add(on.KeyMistake("there is no default to use; write onTimeout: {action: default, default: VALUE}"))
		}
	case body.OnTimeout == Escalate:
		if body.Fallback = c.data(role, s); body.Fallback == nil {
			c.add(on.KeyMistake("there is nobody to escalate to; write onTimeout: {action: escalate, role: ROLE}"))
		}
	}
}
