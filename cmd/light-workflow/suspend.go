package main

import (
	"github.com/spf13/cobra"

	"github.com/light-workflow/light-workflow/api/client"
)

func suspendCommand(a *app) *cobra.Command {
	return a.onInstance("suspend", "Stop an instance from starting tasks", client.SuspendInstance)
}
