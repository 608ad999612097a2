package postgres

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"time"
)

// ErrInUse says that another process runs a server on the folder.
var ErrInUse = errors.New("in use by another process")

// lockFolder claims dir until the file is closed. The kernel holds the lock, so it is never stale.
func lockFolder(dir string) (*os.File, error) {
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return nil, fmt.Errorf("make the data folder: %w", err)
	}
	path := filepath.Join(dir, "lock")
	file, err := os.OpenFile(path, os.O_RDWR|os.O_CREATE, 0o600)
	if err != nil {
		return nil, fmt.Errorf("lock the data folder: %w", err)
	}
	err = tryLock(file)
	if errors.Is(err, syscall.EWOULDBLOCK) {
		holder, _ := os.ReadFile(path)
		err = fmt.Errorf("%s is %w (pid %s): stop it, or choose another data folder", dir, ErrInUse, holder)
	}
	if err == nil {
		err = os.WriteFile(path, []byte(strconv.Itoa(os.Getpid())), 0o600)
	}
	if err != nil {
		return nil, errors.Join(err, file.Close())
	}
	return file, nil
}

// lockData opens a cluster's folder and locks it. PostgreSQL's processes inherit the file, so
// having the lock proves that none is left of a server whose owner was killed a moment ago.
func lockData(ctx context.Context, data string) (*os.File, error) {
	folder, err := os.Open(data)
	if err != nil {
		return nil, err
	}
	ctx, cancel := context.WithTimeoutCause(ctx, patience,
		fmt.Errorf("an earlier PostgreSQL still runs on %s: stop the process that postmaster.pid names there", data))
	defer cancel()
	for err = tryLock(folder); errors.Is(err, syscall.EWOULDBLOCK); {
		select {
		case <-ctx.Done():
			err = context.Cause(ctx)
		case <-time.After(pollInterval):
			err = tryLock(folder)
		}
	}
	if err != nil {
		return nil, errors.Join(err, folder.Close())
	}
	return folder, nil
}

func tryLock(file *os.File) error {
	return syscall.Flock(int(file.Fd()), syscall.LOCK_EX|syscall.LOCK_NB)
}

// pidFile is PostgreSQL's own lock, postmaster.pid.
type pidFile struct {
	pid     int // 0 if the file is missing or cut short
	sockets string
	ready   bool
}

func pidPath(data string) string { return filepath.Join(data, "postmaster.pid") }

func readPIDFile(data string) pidFile {
	text, _ := os.ReadFile(pidPath(data))
	var lines [8]string
	copy(lines[:], strings.Split(string(text), "\n"))
	pid, _ := strconv.Atoi(lines[0])
	return pidFile{pid: pid, sockets: lines[4], ready: strings.TrimSpace(lines[7]) == "ready"}
}

// removeStalePIDFile needs lockData's lock. PostgreSQL would refuse to start if the file were cut
// short, or its pid had gone to another process. A file of a server started by hand is left for it to judge.
func removeStalePIDFile(data string) error {
	if file := readPIDFile(data); file.pid != 0 && !strings.Contains(file.sockets, socketPrefix) {
		return nil
	}
	if err := os.Remove(pidPath(data)); !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	return nil
}
