package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"os"
	"time"

	"github.com/spf13/cobra"

	"github.com/light-workflow/light-workflow/api/client"
	"github.com/light-workflow/light-workflow/cmd/light-workflow/internal/answers"
	"github.com/light-workflow/light-workflow/cmd/light-workflow/internal/files"
	"github.com/light-workflow/light-workflow/cmd/light-workflow/internal/service"
	"github.com/light-workflow/light-workflow/internal/keyring"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/value"
)

// longestRun is the life of a run's token.
const longestRun = 365 * 24 * time.Hour

func runCommand(a *app) *cobra.Command {
	var (
		inputFile string
		given     answers.Given
	)
	cmd := &cobra.Command{
		Use:   "run FILE",
		Short: "Run one workflow file to its end",
		Long: `Run one workflow file to its end, on an embedded PostgreSQL.

The steps go to stderr. The output, or the error, goes to stdout as JSON. Ctrl-C cancels.
Each run begins with an empty database, so an edited file needs no new version.
An ask is answered by --answer, or on the terminal, whoever it is assigned to.`,
		Example: `  light-workflow run order.yaml --input order.json
  echo 'name: Ada' | light-workflow run hello.yaml --input -`,
		Args:              takes("FILE"),
		ValidArgsFunction: completeFiles,
		RunE: a.action(func(ctx context.Context, args []string) error {
			workflow, workflowErr := files.ReadWorkflow(args[0], a.fileOptions())
			input, inputErr := files.ReadInput(inputFile, os.Stdin, a.settings.Limits)
			loaded, loadErr := a.readLoad()
			secrets, secretsErr := files.ReadSecrets(a.settings.Secrets, a.settings.Limits)
			if err := errors.Join(workflowErr, inputErr, loadErr, secretsErr); err != nil {
				return badInput(err)
			}
			start := client.StartParams{Name: workflow.Name, Version: workflow.Version, Input: input}
			return untilSignal(ctx, func(ctx context.Context) error {
				return a.withRunNode(ctx, func(node *service.Service, c *client.Client) error {
					if err := setSecrets(ctx, c, secrets); err != nil {
						return err
					}
					if err := files.Publish(ctx, c, append(loaded, workflow), a.warn); err != nil {
						return err
					}
					return a.run(ctx, node, c, start, &given)
				})
			})
		}),
	}
	textFlag(cmd, &inputFile, "input", "FILE", "the workflow's input, as JSON or YAML; - is stdin")
	cmd.Flags().Var(&given, "answer", "answer the ask of that name (repeatable; several for one name are used in turn)")
	a.offer(cmd, a.settings.DataFlags, a.settings.LocalFlags, a.settings.ServiceFlags, a.settings.FileFlags, a.settings.PostgresFlags)
	return cmd
}

// withRunNode lends use a client of a node that nobody else has used.
func (a *app) withRunNode(ctx context.Context, use func(*service.Service, *client.Client) error) (err error) {
	// Only the flag makes a run listen. The default address, and the file's, are dev's.
	var listener net.Listener
	if a.settings.ServiceFlags.Changed("listen") {
		if err := a.loopbackOnly(); err != nil {
			return err
		}
		if listener, err = a.listen(); err != nil {
			return err
		}
		defer listener.Close()
	}
	a.settings.Postgres.Progress = a.Err
	postgres, database, err := a.dataDir().RunDatabase(ctx, a.settings.Postgres)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, postgres.Close()) }()

	if a.settings.LogLevel == slog.LevelInfo {
		a.settings.LogLevel = slog.LevelWarn // the steps are run's information
	}
	config := a.nodeConfig(database, keyring.NewKey())
	config.Local, config.SoleUser = true, localUser
	node, err := service.Start(ctx, config)
	if err != nil {
		return err
	}
	defer node.Stop()
	if listener != nil {
		go func() { _ = node.Serve(ctx, listener) }() // the run itself does not need it
	}
	return node.AsAdmin(ctx, localUser, longestRun, func(c *client.Client) error { return use(node, c) })
}

// run starts an instance and prints how it ended. When interrupt ends, it cancels the instance.
func (a *app) run(interrupt context.Context, node *service.Service, c *client.Client, params client.StartParams, given *answers.Given) error {
	ctx, giveUp := context.WithCancelCause(context.WithoutCancel(interrupt))
	defer giveUp(nil)
	if err := node.AttachRunner(ctx, a.Err, giveUp); err != nil {
		return err
	}
	instance, err := client.Start.Call(ctx, c, params)
	if refusal := problem.As(err); refusal != nil {
		return errors.Join(err, a.JSON(value.From(refusal)))
	} else if err != nil {
		return err
	}
	id := instance.ID
	defer context.AfterFunc(interrupt, func() {
		_, err := client.CancelInstance.Call(ctx, c, client.InstanceParams{InstanceID: id})
		if err != nil && !problem.HasStatus(err, http.StatusConflict) {
			giveUp(fmt.Errorf("cannot cancel the instance: %w", err))
		}
	})()
	stopAnswering := a.answerAsks(interrupt, c, given, giveUp)
	instance, err = a.watch(ctx, c, instance)
	if stopAnswering(); err != nil {
		return cmp.Or(context.Cause(ctx), err)
	}
	switch failure := unlessCompleted(instance); {
	case failure == nil:
		return a.JSON(instance.Output)
	case instance.Error != nil:
		return errors.Join(failure, a.JSON(value.From(instance.Error)))
	default:
		return failure
	}
}
