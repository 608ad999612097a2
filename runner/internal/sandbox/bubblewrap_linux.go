package sandbox

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"os"
	"os/exec"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"time"

	"golang.org/x/sys/unix"
)

// systemPaths are what programs need in order to run. Most of /etc is not among them.
var systemPaths = []string{
	"/usr", "/bin", "/sbin", "/lib", "/lib32", "/lib64", "/etc/alternatives", "/etc/ld.so.cache",
	"/etc/ssl/certs", "/etc/ssl/openssl.cnf", "/etc/pki/tls/certs", "/etc/pki/ca-trust",
}

// systemFiles stand in for the machine's own.
var systemFiles = map[string][]byte{
	"/etc/passwd": []byte("runner:x:1000:1000::/tmp:/bin/sh\n"),
	"/etc/group":  []byte("runner:x:1000:\n"),
	"/etc/hosts":  []byte("127.0.0.1 localhost sandbox\n"),
}

type bubblewrap struct{ program string }

// Bubblewrap returns the sandbox that Linux has, if it is installed. Only running a command shows whether it works.
func Bubblewrap() (Sandbox, error) {
	program, err := exec.LookPath("bwrap")
	if err != nil {
		return nil, errors.New("bwrap is not on the PATH: install bubblewrap 0.8 or later")
	}
	return bubblewrap{program}, nil
}

func (bubblewrap) Name() string { return "bubblewrap" }

func (b bubblewrap) Run(ctx context.Context, c Command, in Confinement) (int, error) {
	// The signal that ends the sandbox with the runner is tied to the thread that started it.
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()

	door, inside, err := newDoor()
	if err != nil {
		return 0, err
	}
	defer door.Close()
	cmd := exec.CommandContext(ctx, b.program) //nolint:gosec // bwrap, as found at start
	cmd.ExtraFiles = []*os.File{inside}
	// The first process inside is in this group, and takes every other with it.
	cmd.Cancel = func() error { return syscall.Kill(-cmd.Process.Pid, syscall.SIGKILL) }
	cmd.Env, cmd.Stdin, cmd.Stdout, cmd.Stderr, cmd.WaitDelay = []string{}, c.Stdin, c.Stdout, c.Stderr, 10*time.Second
	cmd.Dir, cmd.SysProcAttr = "/", &syscall.SysProcAttr{Setsid: true}
	if uid, gid := Account(); uid != os.Geteuid() {
		cmd.SysProcAttr.Credential = &syscall.Credential{Uid: uint32(uid), Gid: uint32(gid)}
	}
	if err = confine(cmd, c, in); err == nil {
		err = cmd.Start()
	}
	for _, file := range cmd.ExtraFiles {
		_ = file.Close() // the sandbox has its own copy
	}
	if err != nil {
		return 0, err
	}

	stopProxy, startErr := awaitEntry(door, in)
	defer stopProxy()
	err = cmd.Wait()
	switch {
	case ctx.Err() != nil:
		return 0, context.Cause(ctx)
	case startErr != nil:
		return 0, startErr
	case cmd.ProcessState == nil:
		return 0, err
	}
	return cmd.ProcessState.ExitCode(), nil
}

// confine fills in bwrap's arguments. The command's own arguments and environment go past it, in the
// entry: a variable such as LD_PRELOAD must take effect only once the limits are set.
func confine(cmd *exec.Cmd, c Command, in Confinement) error {
	self, err := os.Open("/proc/self/exe")
	if err != nil {
		return err
	}
	cmd.ExtraFiles = append(cmd.ExtraFiles, self)
	pass := func(content []byte) string {
		file, fileErr := memoryFile(content)
		if err = cmp.Or(err, fileErr); fileErr == nil {
			cmd.ExtraFiles = append(cmd.ExtraFiles, file)
		}
		return strconv.Itoa(len(cmd.ExtraFiles) + 2)
	}
	text, err := json.Marshal(entry{Argv: c.Argv, Env: environment(c.Env, in.Dial != nil), Proxy: in.Dial != nil, Limits: in.Limits})
	pass(text)

	size := strconv.Itoa(in.Limits.MemoryMiB << 20)
	args := strings.Fields("--unshare-all --unshare-user --disable-userns --cap-drop ALL --die-with-parent --uid 1000 --gid 1000 --hostname sandbox" +
		" --proc /proc --dev /dev --size " + size + " --tmpfs /dev/shm --remount-ro /dev --size " + size + " --tmpfs /tmp")
	for _, path := range systemPaths {
		args = append(args, "--ro-bind-try", path, path)
	}
	for _, folder := range in.Mounts {
		args = append(args, "--ro-bind", folder, folder)
	}
	for _, files := range []map[string][]byte{systemFiles, c.Files} {
		for _, path := range slices.Sorted(maps.Keys(files)) {
			args = append(args, "--ro-bind-data", pass(files[path]), path)
		}
	}
	cmd.Args = slices.Concat(cmd.Args, args, []string{"--bind", in.Workspace, Workspace, "--chdir", Workspace, "--remount-ro", "/", entryProgram})
	return err
}

func environment(own map[string]string, proxied bool) map[string]string {
	env := map[string]string{"PATH": "/usr/local/bin:/usr/bin:/bin", "HOME": "/tmp", "LANG": "C.UTF-8"}
	if proxied {
		for _, name := range []string{"http_proxy", "https_proxy", "HTTP_PROXY", "HTTPS_PROXY"} {
			env[name] = fmt.Sprintf("http://127.0.0.1:%d", proxyPort)
		}
	}
	maps.Copy(env, own)
	return env
}

// memoryFile keeps content off the disk.
func memoryFile(content []byte) (*os.File, error) {
	fd, err := unix.MemfdCreate("sandbox", unix.MFD_CLOEXEC)
	if err != nil {
		return nil, err
	}
	file := os.NewFile(uintptr(fd), "sandbox")
	if _, err := file.WriteAt(content, 0); err != nil {
		return nil, errors.Join(err, file.Close())
	}
	return file, nil
}
