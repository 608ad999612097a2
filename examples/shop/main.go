// Command shop is the HTTP service that the example workflows call.
//
//	shop                    serves on 127.0.0.1:8081 until it is stopped
//	shop COMMAND [ARG...]   serves on a free port, named in SHOP_URL, while the command runs
package main

import "github.com/light-workflow/light-workflow/examples/internal/host"

func main() { host.Main("The shop", "127.0.0.1:8081", "SHOP_URL", routes()) }
