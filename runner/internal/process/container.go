package process

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"maps"
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/light-workflow/light-workflow/internal/lease"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/runner/internal/job"
	"github.com/light-workflow/light-workflow/runner/internal/sandbox"
	"github.com/light-workflow/light-workflow/tasks"
)

// engineFailed is the exit code by which podman and docker say that no container ran.
const engineFailed = 125

var (
	imageName = regexp.MustCompile(`^[A-Za-z0-9][\w.:/@-]*$`)
	plainPath = regexp.MustCompile(`^/[\w./@+ -]+$`)
	plainName = regexp.MustCompile(`^[A-Za-z_]\w*$`)
	notInName = regexp.MustCompile(`[^\w.-]+`)
	pulls     = map[string]string{"": "missing", "ifNotPresent": "missing", "always": "always", "never": "never"}
)

// Container returns run.container. engine is the podman or docker program.
func Container(j *job.Job, engine string) tasks.Type {
	return taskType{lease.Container, j, func(_ context.Context, _ *tasks.Call, with arguments, c *sandbox.Command) (sandbox.Sandbox, error) {
		if with.Command != "" {
			c.Argv = throughShell(with.Command, c.Argv)
		}
		return container{engine, with}, with.checkContainer(j.Confinement.Mounts)
	}}
}

// checkContainer keeps values from being read as the engine's own options.
func (with arguments) checkContainer(mounts []string) error {
	if !imageName.MatchString(with.Image) || strings.Contains(with.Image, "..") || pulls[with.PullPolicy] == "" {
		return problem.Validation.New("%.128q is not the name of an image, or %.32q not a pullPolicy", with.Image, with.PullPolicy)
	}
	for from, to := range with.Volumes {
		if !slices.Contains(mounts, from) {
			return lease.PolicyDenied.New("the volume %.200s is not one of the runner profile's mounts", from)
		}
		if !plainPath.MatchString(to) || path.Clean(to) != to {
			return problem.Validation.New("a volume goes to a plain absolute path, and %.200q is not one", to)
		}
	}
	return nil
}

// container is the sandbox of one run.container.
type container struct {
	engine string
	with   arguments
}

func (k container) Name() string { return filepath.Base(k.engine) }

func (k container) Run(ctx context.Context, c sandbox.Command, in sandbox.Confinement) (int, error) {
	for name, text := range c.Env {
		if !plainName.MatchString(name) || strings.ContainsAny(text, "\r\n") {
			return 0, fmt.Errorf("a container's variable has a plain name and a value of one line, and %.64q does not", name)
		}
	}
	// The variables go through a pipe: in the engine's arguments any user could read them, and in
	// its environment they would change the engine.
	variables, feed, err := os.Pipe()
	if err != nil {
		return 0, err
	}
	defer variables.Close()
	go func() {
		defer feed.Close()
		for name, text := range c.Env {
			fmt.Fprintf(feed, "%s=%s\n", name, text)
		}
	}()

	// A name of its own, so that removing it can never take another's container.
	name := fmt.Sprintf("lw-%.64s-%.10s", notInName.ReplaceAllString(cmp.Or(k.with.Name, "task"), "-"), rand.Text())
	cmd := exec.CommandContext(ctx, k.engine, k.arguments(name, c.Argv, in)...) //nolint:gosec // the operator names the engine, and no shell reads this
	cmd.ExtraFiles, cmd.Stdin, cmd.Stdout, cmd.Stderr, cmd.WaitDelay = []*os.File{variables}, c.Stdin, c.Stdout, c.Stderr, 10*time.Second
	err = cmd.Run()
	switch {
	case ctx.Err() != nil:
		// Killing the engine's client leaves the container running.
		removal, cancel := context.WithTimeout(context.WithoutCancel(ctx), time.Minute)
		defer cancel()
		return 0, errors.Join(context.Cause(ctx), exec.CommandContext(removal, k.engine, "rm", "--force", name).Run()) //nolint:gosec // as above
	case cmd.ProcessState == nil:
		return 0, err
	case cmd.ProcessState.ExitCode() == engineFailed:
		return 0, fmt.Errorf("%s could not start the container", k.Name())
	}
	return cmd.ProcessState.ExitCode(), nil
}

func (k container) arguments(name string, argv []string, in sandbox.Confinement) []string {
	uid, gid := sandbox.Account()
	args := strings.Fields(fmt.Sprintf("run --rm --interactive --name=%s --pull=%s --network=none --cap-drop=ALL --security-opt=no-new-privileges"+
		" --read-only --tmpfs=/tmp --user=%d:%d --memory=%dm --pids-limit=%d --env-file=/dev/fd/3 --workdir=%s",
		name, pulls[k.with.PullPolicy], uid, gid, in.Limits.MemoryMiB, in.Limits.Processes, sandbox.Workspace))
	if k.Name() == "podman" && os.Geteuid() != 0 {
		args = append(args, "--userns=keep-id") // or that user would not own the workspace
	}
	args = append(args, "--volume="+in.Workspace+":"+sandbox.Workspace)
	for _, from := range slices.Sorted(maps.Keys(k.with.Volumes)) {
		args = append(args, "--volume="+from+":"+k.with.Volumes[from]+":ro")
	}
	if k.with.Command != "" {
		args, argv = append(args, "--entrypoint="+argv[0]), argv[1:]
	}
	return slices.Concat(args, []string{k.with.Image}, argv)
}
