// Command embed runs a node inside its own process, with a task type of its own, and runs one workflow on it.
//
//	DATABASE_URL=postgres://… LIGHT_WORKFLOW_KEY=$(openssl rand -base64 32) go run ./examples/embed DE89370400440532013000
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log"
	"net"
	"net/http"
	"os"
	"time"

	"github.com/light-workflow/light-workflow/api/client"
	"github.com/light-workflow/light-workflow/cmd/light-workflow/embedded"
	"github.com/light-workflow/light-workflow/tasks"
)

const definition = `
document: {dsl: 1.0.3, namespace: examples, name: payee, version: 1.0.0}
do:
  - check:
      try:
        - account:
            call: iban
            with: {number: "${ .account }"}
            output: {as: '"an account in " + .country'}
      catch:
        errors: {with: {type: https://example.com/errors/iban}}
        do:
          - refuse:
              set: {reason: "${ $error.detail }"}
              output: {as: .reason}
`

func main() {
	config := embedded.Config{DatabaseURL: os.Getenv("DATABASE_URL"), Key: os.Getenv("LIGHT_WORKFLOW_KEY")}
	if err := run(context.Background(), config, os.Args[1:], os.Stdout); err != nil {
		log.Fatal(err)
	}
}

func run(ctx context.Context, config embedded.Config, accounts []string, out io.Writer) error {
	if len(accounts) == 0 {
		return errors.New("give the account numbers to check")
	}
	config.Types = []tasks.Type{iban{}}
	node, err := embedded.Start(ctx, config)
	if err != nil {
		return err
	}
	server := &http.Server{Handler: node, ReadHeaderTimeout: 10 * time.Second}
	defer server.Close()
	defer node.Stop()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return err
	}
	go func() { _ = server.Serve(listener) }() // the calls below report a failure

	token, err := node.NewToken(ctx, tasks.Principal{Tenant: "default", User: "example", Roles: []string{"author"}}, time.Hour)
	if err != nil {
		return err
	}
	c, err := client.New("http://"+listener.Addr().String(), token, nil)
	if err != nil {
		return err
	}
	if _, err := client.CreateDefinition.Call(ctx, c, client.CreateDefinitionParams{Definition: definition}); err != nil {
		return err
	}
	for _, account := range accounts {
		instance, err := client.Start.Call(ctx, c, client.StartParams{Name: "examples.payee", Input: map[string]any{"account": account}, Wait: "PT1M"})
		if err != nil {
			return err
		}
		fmt.Fprintln(out, instance.Status, instance.Output)
	}
	return nil
}
