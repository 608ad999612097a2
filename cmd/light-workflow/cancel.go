package main

import (
	"github.com/spf13/cobra"

	"github.com/light-workflow/light-workflow/api/client"
)

func cancelCommand(a *app) *cobra.Command {
	return a.onInstance("cancel", "End an instance, and the calls that it has in flight", client.CancelInstance)
}
