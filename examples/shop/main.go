// Command shop is the HTTP service that the example workflows call.
//
//	shop                    serves on 127.0.0.1:8081 until it is stopped
//	shop COMMAND [ARG...]   serves on a free port, named in SHOP_URL, while the command runs
package main

import (
	"log"
	"net"
	"net/http"
	"os"
	"os/exec"
	"os/signal"
	"time"
)

func main() {
	log.SetFlags(0)
	command, address := os.Args[1:], "127.0.0.1:8081"
	if len(command) > 0 {
		address = "127.0.0.1:0"
	}
	listener, err := net.Listen("tcp", address)
	if err != nil {
		log.Fatal(err)
	}
	url := "http://" + listener.Addr().String()
	server := &http.Server{Handler: routes(), ReadHeaderTimeout: 10 * time.Second}
	if len(command) == 0 {
		log.Println("The shop is open at", url)
		log.Fatal(server.Serve(listener))
	}
	go func() { log.Fatal(server.Serve(listener)) }()

	// Ctrl-C reaches the command too, and the shop stays open until that has ended.
	signal.Notify(make(chan os.Signal, 1), os.Interrupt)
	cmd := exec.Command(command[0], command[1:]...) //nolint:gosec // running its user's command is this program's purpose
	cmd.Env = append(os.Environ(), "SHOP_URL="+url)
	cmd.Stdin, cmd.Stdout, cmd.Stderr = os.Stdin, os.Stdout, os.Stderr
	if err := cmd.Run(); err != nil {
		log.Fatal(err)
	}
}
