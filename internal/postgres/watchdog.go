package postgres

import (
	"fmt"
	"io"
	"os/exec"
	"strconv"
	"syscall"
)

// watchdog waits for a line from us. If its input ends without one we have died, however that came
// about: it stops the server, gives it ten seconds to go, and removes the scratch folders.
const watchdog = `
read -r _ && exit
server=$1; shift
kill -INT "$server"
tries=100
while [ $((tries -= 1)) -gt 0 ] && kill -0 "$server"; do sleep 0.1; done
rm -rf -- "$@"
`

// watch sees that a server does not outlive this process. Call dismiss once the server has exited,
// since its pid may then go to another process.
func watch(pid int, scratch []string) (dismiss func(), err error) {
	cmd := exec.Command("/bin/sh", append([]string{"-c", watchdog, "watchdog", strconv.Itoa(pid)}, scratch...)...) //nolint:gosec // a fixed script; values are its arguments
	cmd.Dir = "/"
	cmd.Env = []string{"PATH=/usr/bin:/bin"}
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	input, err := cmd.StdinPipe()
	if err == nil {
		err = cmd.Start()
	}
	if err != nil {
		return func() {}, fmt.Errorf("start PostgreSQL's watchdog: %w", err)
	}
	return func() {
		_, _ = io.WriteString(input, "\n")
		_ = cmd.Wait()
	}, nil
}
