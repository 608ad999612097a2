package main

import (
	"context"
	"errors"
	"os"

	"github.com/google/uuid"
	"github.com/spf13/cobra"

	"github.com/light-workflow/light-workflow/api/client"
	"github.com/light-workflow/light-workflow/cmd/light-workflow/internal/files"
	"github.com/light-workflow/light-workflow/cmd/light-workflow/internal/terminal"
	"github.com/light-workflow/light-workflow/internal/cloudevent"
	"github.com/light-workflow/light-workflow/internal/value"
)

func sendCommand(a *app) *cobra.Command {
	var (
		params   client.SendEventParams
		dataFile string
	)
	cmd := &cobra.Command{
		Use:   "send [FILE]",
		Short: "Send a CloudEvent to an instance, or to all that listen for it",
		Long: "Send a CloudEvent to an instance, or to all that listen for it. FILE holds the event, as JSON or YAML;\n" +
			"- is stdin. The flags set its attributes, and an id and a source are made up if there are none.",
		Example: "  light-workflow send --type shop.order.paid --data payment.json\n  light-workflow send event.yaml --instance ID",
		Args:    cobra.MaximumNArgs(1),
	}
	textFlag(cmd, &params.InstanceID, "instance", "ID", "the instance that keeps the event until a listen takes it")
	textFlag(cmd, &dataFile, "data", "FILE", "the event's data, as JSON or YAML; - is stdin")
	attributes := map[string]*string{}
	for _, name := range []string{"type", "source", "id", "subject"} {
		attributes[name] = new(string)
		textFlag(cmd, attributes[name], name, "TEXT", "the event's "+name)
	}
	a.remote(cmd, func(ctx context.Context, c *client.Client, args []string) (err error) {
		event := map[string]any{"specversion": cloudevent.Version, "id": uuid.NewString(), "source": "/light-workflow/cli"}
		for _, file := range args {
			given, err := files.ReadInput(file, os.Stdin, a.settings.Limits)
			if err != nil {
				return badInput(err)
			}
			fields, ok := given.(map[string]any)
			if !ok {
				return badInput(errors.New(file + " must hold a CloudEvent, which is an object"))
			}
			event = value.Merge(event, fields)
		}
		for name, text := range attributes {
			if *text != "" {
				event[name] = *text
			}
		}
		if dataFile != "" {
			if event["data"], err = files.ReadInput(dataFile, os.Stdin, a.settings.Limits); err != nil {
				return badInput(err)
			}
		}
		if err := cloudevent.Check(event); err != nil {
			return badInput(errors.New("the event is not valid: " + err.Error()))
		}
		params.Event = event
		if _, err := client.SendEvent.Call(ctx, c, params); err != nil {
			return err
		}
		id, source := value.Text(event["id"]), value.Text(event["source"])
		return a.Result(map[string]any{"id": id, "source": source}, terminal.Table{{"ID", id}, {"Source", source}})
	})
	a.offer(cmd, a.settings.FileFlags)
	return cmd
}
