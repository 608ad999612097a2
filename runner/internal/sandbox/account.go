package sandbox

import "os"

const nobody = 65534

// Account is the user and group that commands run as, and that must own their workspace. It is
// never root, to whom the limit on processes does not apply.
func Account() (uid, gid int) {
	if os.Geteuid() == 0 {
		return nobody, nobody
	}
	return os.Geteuid(), os.Getegid()
}
