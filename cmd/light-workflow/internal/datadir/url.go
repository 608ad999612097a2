package datadir

import (
	"errors"
	"io/fs"
	"os"
	"syscall"
)

const urlFile = "url"

// Announce tells client commands where dev listens, until withdraw is called or this process dies.
func (d Dir) Announce(url string) (withdraw func(), err error) {
	const staged = "." + urlFile
	if err := d.Write(staged, url); err != nil {
		return nil, err
	}
	file, err := os.Open(d.Path(staged))
	if err != nil {
		return nil, err
	}
	if err = syscall.Flock(int(file.Fd()), syscall.LOCK_EX); err == nil {
		err = os.Rename(file.Name(), d.Path(urlFile))
	}
	if err != nil {
		return nil, errors.Join(err, file.Close())
	}
	return func() {
		_ = os.Remove(d.Path(urlFile)) // one that stays is unlocked, and so is not believed
		_ = file.Close()
	}, nil
}

// DevURL is where dev listens, or "" if it does not run. A file that nobody has locked was left by a
// killed dev, whose port anyone may have taken since, and must not be sent its token.
func (d Dir) DevURL() (string, error) {
	file, err := os.Open(d.Path(urlFile))
	if errors.Is(err, fs.ErrNotExist) {
		return "", nil
	} else if err != nil {
		return "", err
	}
	defer file.Close()
	if err := syscall.Flock(int(file.Fd()), syscall.LOCK_SH|syscall.LOCK_NB); !errors.Is(err, syscall.EWOULDBLOCK) {
		return "", err
	}
	return d.Read(urlFile)
}
