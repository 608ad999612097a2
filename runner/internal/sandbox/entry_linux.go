package sandbox

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"os/exec"
	"syscall"

	"golang.org/x/sys/unix"

	"github.com/light-workflow/light-workflow/internal/lease"
)

// A sandbox begins as a copy of this program, which sets the limits and then becomes the command.
// It is given a door back to the runner, its own file, and the entry, as these descriptors.
const (
	doorFD, programFD, entryFD = 3, 4, 5
	entryProgram               = "/proc/self/fd/4"
	proxyPort                  = 3128
)

type entry struct {
	Argv   []string
	Env    map[string]string
	Proxy  bool
	Limits lease.Quota
}

func init() {
	if os.Args[0] == entryProgram {
		_, _ = syscall.Write(doorFD, []byte(enter().Error())) // there is nobody else to tell
		os.Exit(1)
	}
}

// enter returns only if the command cannot be started. Its first message through the door is one
// zero byte, with the proxy's listener if there is one, so the runner can serve a port that only the sandbox has.
func enter() error {
	for _, fd := range []int{doorFD, programFD, entryFD} {
		syscall.CloseOnExec(fd)
	}
	var e entry
	if err := json.NewDecoder(os.NewFile(entryFD, "entry")).Decode(&e); err != nil {
		return err
	}
	var rights []byte
	if e.Proxy {
		fd, err := syscall.Socket(syscall.AF_INET, syscall.SOCK_STREAM|syscall.SOCK_CLOEXEC, 0)
		if err == nil {
			err = errors.Join(syscall.Bind(fd, &syscall.SockaddrInet4{Port: proxyPort, Addr: [4]byte{127, 0, 0, 1}}), syscall.Listen(fd, 128))
		}
		if err != nil {
			return fmt.Errorf("opening the proxy's port: %w", err)
		}
		rights = syscall.UnixRights(fd)
	}
	if err := errors.Join(syscall.Sendmsg(doorFD, []byte{0}, rights, nil, 0), os.Setenv("PATH", e.Env["PATH"])); err != nil {
		return err
	}
	program, err := exec.LookPath(e.Argv[0])
	if err != nil {
		return err
	}
	var env []string
	for name, text := range e.Env {
		env = append(env, name+"="+text)
	}
	for resource, most := range map[int]int{unix.RLIMIT_CORE: 0, unix.RLIMIT_NPROC: e.Limits.Processes, unix.RLIMIT_DATA: e.Limits.MemoryMiB << 20} {
		if err := syscall.Setrlimit(resource, &syscall.Rlimit{Cur: uint64(most), Max: uint64(most)}); err != nil {
			return fmt.Errorf("setting a limit: %w", err)
		}
	}
	return fmt.Errorf("%s: %w", program, syscall.Exec(program, e.Argv, env)) //nolint:gosec // this is inside the sandbox
}

func newDoor() (outside *net.UnixConn, inside *os.File, err error) {
	fds, err := syscall.Socketpair(syscall.AF_UNIX, syscall.SOCK_STREAM|syscall.SOCK_CLOEXEC, 0)
	if err != nil {
		return nil, nil, err
	}
	file, inside := os.NewFile(uintptr(fds[0]), "door"), os.NewFile(uintptr(fds[1]), "door")
	defer file.Close()
	conn, err := net.FileConn(file)
	if err != nil {
		return nil, nil, errors.Join(err, inside.Close())
	}
	return conn.(*net.UnixConn), inside, nil
}

// awaitEntry returns once the command has started, or cannot. The door closes either way.
func awaitEntry(door *net.UnixConn, in Confinement) (stopProxy func(), err error) {
	stopProxy = func() {}
	first, rights := make([]byte, 1), make([]byte, syscall.CmsgSpace(4))
	n, size, _, _, err := door.ReadMsgUnix(first, rights)
	if n <= 0 {
		return stopProxy, errors.New("bubblewrap could not set up the sandbox")
	}
	if size > 0 {
		var listener net.Listener
		if listener, err = listenerIn(rights[:size]); err == nil {
			stopProxy = serveProxy(listener, in.Dial)
		}
	}
	if first[0] == 0 {
		first = nil
	}
	if rest, _ := io.ReadAll(door); len(rest) > 0 {
		err = errors.New(string(append(first, rest...)))
	}
	return stopProxy, err
}

func listenerIn(rights []byte) (net.Listener, error) {
	messages, err := syscall.ParseSocketControlMessage(rights)
	if err != nil {
		return nil, err
	}
	fds, err := syscall.ParseUnixRights(&messages[0])
	if err != nil {
		return nil, err
	}
	file := os.NewFile(uintptr(fds[0]), "proxy")
	defer file.Close()
	return net.FileListener(file)
}
