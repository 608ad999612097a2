package main

import (
	"context"
	"errors"
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"github.com/light-workflow/light-workflow/api/client"
	"github.com/light-workflow/light-workflow/cmd/light-workflow/internal/files"
	"github.com/light-workflow/light-workflow/cmd/light-workflow/internal/terminal"
	"github.com/light-workflow/light-workflow/internal/rules"
	"github.com/light-workflow/light-workflow/internal/source"
	"github.com/light-workflow/light-workflow/internal/value"
)

// ruleTrial is `rule test`.
type ruleTrial struct {
	*app
	params          client.TestRuleParams
	file, inputFile string
}

func ruleTrialCommand(a *app) *cobra.Command {
	t := &ruleTrial{app: a}
	cmd := &cobra.Command{
		Use:   "test [FILE] RULE",
		Short: "Evaluate a rule, and show each condition's result",
		Long: `Evaluate a rule, or with --endpoint one phase of an endpoint, and show each condition's result.

With FILE it needs no server. Without, it tests the server's active rules.
The result is true, false, or error for a rule that cannot be evaluated. The exit code is 0 only for true.`,
		Example: `  light-workflow rule test rules.yaml largeTransfer --input transfer.json
  light-workflow rule test --endpoint /accounts@get --phase res-fil --input response.json`,
		Args:              t.takeArguments,
		ValidArgsFunction: completeFiles,
	}
	textFlag(cmd, &t.inputFile, "input", "FILE", "the rule's context, as JSON or YAML; - is stdin")
	textFlag(cmd, &t.params.Endpoint, "endpoint", "ENDPOINT", "test this endpoint's rules, in place of RULE")
	textFlag(cmd, &t.params.Phase, "phase", "PHASE", "the endpoint's phase (default req-acc)")
	onServer := a.remote(cmd, func(ctx context.Context, c *client.Client, _ []string) error {
		return t.run(func() (client.RuleTest, error) { return client.TestRule.Call(ctx, c, t.params) })
	}).RunE
	onFile := a.action(func(ctx context.Context, _ []string) error {
		return t.run(func() (client.RuleTest, error) {
			outcome, err := t.locally(ctx)
			return outcome, badInput(err)
		})
	})
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if t.file != "" {
			return onFile(cmd, args)
		}
		return onServer(cmd, args)
	}
	a.offer(cmd, a.settings.FileFlags)
	return cmd
}

func (t *ruleTrial) takeArguments(_ *cobra.Command, args []string) error {
	if t.params.Endpoint == "" {
		if len(args) == 0 {
			return errors.New("RULE is missing")
		}
		args, t.params.RuleID = args[:len(args)-1], args[len(args)-1]
		if info, err := os.Stat(t.params.RuleID); len(args) == 0 && err == nil && info.Mode().IsRegular() {
			return fmt.Errorf("RULE is missing: say which rule of %s to test", t.params.RuleID)
		}
	}
	if len(args) > 1 {
		return fmt.Errorf("unexpected argument %q", args[1])
	}
	if len(args) == 1 {
		t.file = args[0]
	}
	return nil
}

func (t *ruleTrial) locally(ctx context.Context) (outcome client.RuleTest, err error) {
	text, err := source.ReadFile(t.file, t.settings.Limits.DefinitionBytes)
	if err != nil {
		return outcome, err
	}
	set, err := files.CompileRules(t.file, text, t.settings.Limits)
	if err != nil {
		return outcome, err
	}
	book, err := rules.NewBook(rules.Edition{Set: set})
	if err != nil {
		return outcome, err
	}
	p := t.params
	report, err := book.Try(ctx, rules.Trial{RuleID: p.RuleID, Endpoint: p.Endpoint, Phase: p.Phase, Input: p.Input})
	if err != nil {
		return outcome, err
	}
	err = value.Into(value.From(report), &outcome)
	return outcome, err
}

func (t *ruleTrial) run(test func() (client.RuleTest, error)) error {
	input, err := files.ReadInput(t.inputFile, os.Stdin, t.settings.Limits)
	if err != nil {
		return badInput(err)
	}
	if t.params.Input, _ = input.(map[string]any); t.params.Input == nil && input != nil {
		return badInput(fmt.Errorf("a rule's input must be an object, but its type is %s", value.TypeName(input)))
	}
	outcome, err := test()
	if err != nil {
		return err
	}
	table := terminal.Table{{"RESULT", "RULE", "STEP"}}
	for _, rule := range outcome.Rules {
		table = append(table, []string{rule.Result, rule.RuleID, ""})
		for _, step := range append(rule.Conditions, rule.Actions...) {
			if step.Error != "" {
				step.Text += ": " + step.Error
			}
			table = append(table, []string{"  " + step.Result, "", step.Text})
		}
	}
	if err = t.Result(outcome, table); outcome.Result == string(rules.True) || err != nil {
		return err
	}
	if outcome.Error != "" {
		return errors.New(outcome.Error)
	}
	return errors.New("the result is false")
}
