// Package child does work that cannot be bounded from inside in other processes, which can be killed.
//
// A child is this same executable, started again with nothing in its environment but a marker.
package child

import (
	"os"
	"os/signal"
	"runtime/debug"
	"runtime/metrics"
	"strconv"
	"syscall"
	"time"
)

const (
	// marker names the environment variable that makes a process a child. It holds the memory limit.
	marker          = "LIGHT_WORKFLOW_EXPRESSION_CHILD"
	exitOutOfMemory = 3
)

// Handler answers a request. It calls start once it has read the request: the time limit runs from then.
type Handler func(request []byte, start func()) (answer []byte)

// Serve never returns if this process is a child, and does nothing otherwise. Call it from an init
// function, so that a program's own start-up does not run in its children.
func Serve(handle Handler) {
	memory, err := strconv.Atoi(os.Getenv(marker))
	if err != nil {
		return
	}
	// A terminal or a service manager signals the whole group, while the parent still has work to finish.
	signal.Ignore(os.Interrupt, syscall.SIGTERM, syscall.SIGHUP)
	debug.SetMemoryLimit(int64(memory) / 4 * 3)
	debug.SetMaxStack(memory / 4)
	capMemory(memory)
	for {
		// Reading goes on during the work, because the end of the input is how the parent's death shows.
		request, err := readFrame(os.Stdin)
		if err != nil {
			os.Exit(0)
		}
		go answer(handle, request, memory)
	}
}

func answer(handle Handler, request []byte, memory int) {
	done := make(chan struct{})
	defer close(done)
	go watchMemory(memory, done)
	send := func(payload []byte) {
		if writeFrame(os.Stdout, payload) != nil {
			os.Exit(0)
		}
	}
	send(handle(request, func() { send(nil) }))
}

// watchMemory ends the process when its heap passes the limit.
func watchMemory(limit int, done <-chan struct{}) {
	ticker := time.NewTicker(2 * time.Millisecond)
	defer ticker.Stop()
	heap := []metrics.Sample{{Name: "/memory/classes/heap/objects:bytes"}}
	for {
		select {
		case <-done:
			return
		case <-ticker.C:
			if metrics.Read(heap); heap[0].Value.Uint64() > uint64(limit) {
				os.Exit(exitOutOfMemory)
			}
		}
	}
}
