// Command light-workflow runs the workflow service, and is its command-line client.
package main

import (
	"os"

	"github.com/spf13/cobra"

	"github.com/light-workflow/light-workflow/cmd/light-workflow/internal/service"
	"github.com/light-workflow/light-workflow/cmd/light-workflow/internal/terminal"
)

// commands are listed in help in this order, under these headings.
var commands = []struct {
	heading string
	members []func(*app) *cobra.Command
}{
	{"Running the engine:", []func(*app) *cobra.Command{
		runCommand,
		devCommand,
		serveCommand,
	}},
	{"Files:", []func(*app) *cobra.Command{
		validateCommand,
		testCommand,
		applyCommand,
		ruleCommand,
		lightAPICommand,
		liveTestCommand,
		catalogCommand,
	}},
	{"Instances:", []func(*app) *cobra.Command{
		startCommand,
		statusCommand,
		listCommand,
		logsCommand,
		cancelCommand,
		suspendCommand,
		resumeCommand,
		retryCommand,
		replayCommand,
		verifyCommand,
		rebuildCommand,
		eraseCommand,
		sendCommand,
		outputCommand,
		artifactsCommand,
	}},
	{"The worklist:", []func(*app) *cobra.Command{
		tasksCommand,
		claimCommand,
		releaseCommand,
		delegateCommand,
		commentCommand,
		answerCommand,
		downloadCommand,
	}},
	{"Administration:", []func(*app) *cobra.Command{
		tokenCommand,
		secretCommand,
		modelCommand,
		toolCommand,
		integrationCommand,
		grantCommand,
		scheduleCommand,
		webhookCommand,
		runnerCommand,
		auditCommand,
		keyCommand,
		configCommand,
		doctorCommand,
		logLevelCommand,
		versionCommand,
	}},
}

func main() {
	a := &app{Printer: &terminal.Printer{Out: os.Stdout, Err: os.Stderr}, settings: service.NewSettings()}
	cobra.EnableCommandSorting = false
	cmd, err := rootCommand(a).ExecuteC()
	os.Exit(a.report(cmd, err))
}

func rootCommand(a *app) *cobra.Command {
	root := &cobra.Command{
		Use:   "light-workflow",
		Short: "A durable workflow engine on PostgreSQL",
		Long: `Light Workflow runs Open Workflow DSL files durably, on nothing but PostgreSQL.

Results go to stdout: tables on a terminal, JSON otherwise. Progress goes to stderr.
Exit 0 is success, 1 a faulted workflow or a refused request, 2 bad usage or a bad file.`,
		Example:       "  light-workflow run hello.yaml",
		Version:       productVersion(),
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	root.PersistentFlags().BoolVar(&a.ForceJSON, "json", false, "print JSON on a terminal too")
	for _, group := range commands {
		root.AddGroup(&cobra.Group{ID: group.heading, Title: group.heading})
		for _, member := range group.members {
			cmd := member(a)
			cmd.GroupID = group.heading
			root.AddCommand(cmd)
		}
	}
	return root
}
