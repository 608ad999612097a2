package child

import (
	"fmt"
	"os"
	"strings"
	"syscall"
)

// executable names the running program even after its file has been replaced by an upgrade.
func executable() (string, error) { return "/proc/self/exe", nil }

// capMemory has the kernel refuse an allocation so large that it would do harm before watchMemory
// saw it. The cap is on top of what is mapped already, which under the race detector is vast. Where
// it cannot be set, watchMemory is the only guard.
func capMemory(limit int) {
	const runtimeOverhead = 256 << 20
	status, _ := os.ReadFile("/proc/self/status")
	_, field, _ := strings.Cut(string(status), "VmData:")
	var mappedKiB uint64
	if _, err := fmt.Sscan(field, &mappedKiB); err != nil {
		return
	}
	most := mappedKiB<<10 + 2*uint64(limit) + runtimeOverhead
	_ = syscall.Setrlimit(syscall.RLIMIT_DATA, &syscall.Rlimit{Cur: most, Max: most})
}
