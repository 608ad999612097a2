package main

import (
	"context"
	"errors"
	"os"

	"github.com/spf13/cobra"

	"github.com/light-workflow/light-workflow/api/client"
	"github.com/light-workflow/light-workflow/cmd/light-workflow/internal/files"
)

func startCommand(a *app) *cobra.Command {
	var (
		params                 client.StartParams
		inputFile, answersFile string
		wait                   bool
	)
	cmd := &cobra.Command{
		Use:               "start NAME",
		Short:             "Start an instance of a published workflow",
		Long:              "Start an instance of a published workflow. NAME is namespace.name.",
		Example:           "  light-workflow start shop.order --input order.json --wait",
		Args:              takes("NAME"),
		ValidArgsFunction: a.completeFrom(workflowNames),
	}
	textFlag(cmd, &inputFile, "input", "FILE", "the workflow's input, as JSON or YAML; - is stdin")
	cmd.Flags().BoolVar(&wait, "wait", false, "show the steps until the end, and exit 1 unless it completes")
	textFlag(cmd, &params.Version, "version", "VERSION", "the workflow's version (default: the latest)")
	textFlag(cmd, &params.IdempotencyKey, "idempotency-key", "KEY", "starts with one key make one instance")
	textFlag(cmd, &params.CorrelationID, "correlation-id", "ID", "your own name for the instance")
	cmd.Flags().BoolVar(&params.Headless, "headless", false, "wait for no person: asks take --answers or their defaults, if you could answer them")
	textFlag(cmd, &answersFile, "answers", "FILE", "a headless run's answers by task name, as JSON or YAML")
	a.remote(cmd, func(ctx context.Context, c *client.Client, args []string) (err error) {
		params.Name = args[0]
		if params.Input, err = files.ReadInput(inputFile, os.Stdin, a.settings.Limits); err != nil {
			return badInput(err)
		}
		if params.Answers, err = a.readObject("--answers", answersFile); err != nil {
			return err
		}
		instance, err := client.Start.Call(ctx, c, params)
		if err != nil {
			return err
		}
		if !wait {
			return a.printInstance(instance)
		}
		if instance, err = a.watch(ctx, c, instance); err != nil {
			return err
		}
		return errors.Join(a.printInstance(instance), unlessCompleted(instance))
	})
	a.offer(cmd, a.settings.FileFlags)
	return cmd
}

// readObject reads the file that a flag names, if it names one.
func (a *app) readObject(flag, path string) (map[string]any, error) {
	v, err := files.ReadInput(path, os.Stdin, a.settings.Limits)
	object, isObject := v.(map[string]any)
	if v != nil && !isObject {
		err = errors.New(flag + " must hold an object")
	}
	return object, badInput(err)
}
