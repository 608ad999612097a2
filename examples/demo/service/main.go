// Command service is the HTTP service that the demos call.
//
//	service                    serves on 127.0.0.1:8085 until it is stopped
//	service COMMAND [ARG...]   serves on a free port, named in DEMO_URL, while the command runs
package main

import (
	"github.com/light-workflow/light-workflow/examples/internal/host"
	"github.com/light-workflow/light-workflow/internal/demo"
)

func main() { host.Main("The demo service", "127.0.0.1:8085", "DEMO_URL", demo.Handler()) }
