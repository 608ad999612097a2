// Package host runs an example's HTTP service, alone or for as long as a command.
package host

import (
	"log"
	"net"
	"net/http"
	"os"
	"os/exec"
	"os/signal"
	"time"
)

// Main serves on address until it is stopped. Given a command on the command line, it serves on a
// free port while that runs, and names the URL to it in an environment variable.
func Main(name, address, variable string, handler http.Handler) {
	log.SetFlags(0)
	command := os.Args[1:]
	if len(command) > 0 {
		address = "127.0.0.1:0"
	}
	listener, err := net.Listen("tcp", address)
	if err != nil {
		log.Fatal(err)
	}
	url := "http://" + listener.Addr().String()
	server := &http.Server{Handler: handler, ReadHeaderTimeout: 10 * time.Second}
	log.Println(name, "is at", url)
	if len(command) == 0 {
		log.Fatal(server.Serve(listener))
	}
	go func() { log.Fatal(server.Serve(listener)) }()

	// Ctrl-C reaches the command too, and the service stays until that has ended.
	signal.Notify(make(chan os.Signal, 1), os.Interrupt)
	cmd := exec.Command(command[0], command[1:]...) //nolint:gosec // running its user's command is this program's purpose
	cmd.Env = append(os.Environ(), variable+"="+url)
	cmd.Stdin, cmd.Stdout, cmd.Stderr = os.Stdin, os.Stdout, os.Stderr
	if err := cmd.Run(); err != nil {
		log.Fatal(err)
	}
}
