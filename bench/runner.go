package main

import (
	"context"
	"errors"
	"os"
	"time"

	"github.com/light-workflow/light-workflow/api/client"
	"github.com/light-workflow/light-workflow/bench/internal/load"
)

const runnerPolicy = `
runnerPolicy:
  pools: {bench: {runners: [runner], profiles: [shell]}}
  profiles: {shell: {tasks: [run.shell], commands: ["*"]}}
`

// runner measures from a task's being ready until an idle runner starts it, and then until its result is in history.
func runner(ctx context.Context, l *lab) error {
	n, err := l.newNode(ctx, load.Definition("shell", "\n- nothing: {run: {shell: {command: 'true'}}}\n"))
	if err != nil {
		return err
	}
	_, policyErr := client.ApplyRunnerPolicy.Call(ctx, n.admin, client.ApplyRunnerPolicyParams{Policy: runnerPolicy})
	token, tokenErr := client.CreateToken.Call(ctx, n.admin, client.CreateTokenParams{User: "runner", Roles: []string{"runner"}})
	dir, err := os.MkdirTemp("", "light-workflow-bench-runner-")
	defer os.RemoveAll(dir)
	if err = errors.Join(policyErr, tokenErr, err, os.Chmod(dir, 0o711)); err != nil { //nolint:gosec // the sandbox's account must pass through
		return err
	}
	env := []string{"LIGHT_WORKFLOW_TOKEN=" + token.Token, "PATH=" + os.Getenv("PATH")}
	if err := l.process(ctx, env, "light-workflow-runner", "--url", n.url, "--work-dir", dir).Start(); err != nil {
		return err
	}

	var started, ended []time.Duration
	for i := range 1 + l.size(200, 20) {
		start, end, err := n.timeRunnerTask(ctx)
		if err != nil {
			return err
		}
		// The first waits for the runner to come up.
		if i > 0 {
			started, ended = append(started, start), append(ended, end)
		}
	}
	l.report("From a task being ready to an idle runner starting it: median; p99", "%s; %s", short(load.Percentile(started, 50)), short(load.Percentile(started, 99)))
	l.report("From then until a sandboxed `true` is reported: median", "%s", short(load.Percentile(ended, 50)))
	return nil
}

// timeRunnerTask takes the start from the runner's own clock, which is this machine's.
func (n *node) timeRunnerTask(ctx context.Context) (start, end time.Duration, err error) {
	instance, err := client.Start.Call(ctx, n.admin, client.StartParams{Name: "bench.shell", Wait: "PT1M"})
	if err := completed(instance, err); err != nil {
		return 0, 0, errors.Join(err, errors.New("is bubblewrap installed?"))
	}
	events, err := client.GetEvents.Call(ctx, n.admin, client.GetEventsParams{InstanceID: instance.ID})
	var ready time.Time
	for _, e := range events.Items {
		switch e.Type {
		case "task.started":
			ready = e.Time
		case "task.reported":
			text, _ := e.Data["startedAt"].(string)
			began, err := time.Parse(time.RFC3339Nano, text)
			return began.Sub(ready), e.Time.Sub(began), err
		}
	}
	return 0, 0, errors.Join(err, errors.New("the instance has no task.reported"))
}
