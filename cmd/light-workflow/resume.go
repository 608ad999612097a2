package main

import (
	"github.com/spf13/cobra"

	"github.com/light-workflow/light-workflow/api/client"
)

func resumeCommand(a *app) *cobra.Command {
	return a.onInstance("resume", "Let a suspended instance go on", client.ResumeInstance)
}
