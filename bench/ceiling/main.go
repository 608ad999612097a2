// Command ceiling runs the benchmark's workflows on the engine alone, with no API and no database.
package main

import (
	"context"
	"fmt"
	"log"
	"os"
	"time"

	"github.com/light-workflow/light-workflow/bench/internal/load"
	"github.com/light-workflow/light-workflow/engine"
	"github.com/light-workflow/light-workflow/internal/credentials"
	"github.com/light-workflow/light-workflow/internal/egress"
	"github.com/light-workflow/light-workflow/internal/identity"
	"github.com/light-workflow/light-workflow/internal/keyring"
	"github.com/light-workflow/light-workflow/internal/limits"
	"github.com/light-workflow/light-workflow/internal/outbound"
	"github.com/light-workflow/light-workflow/internal/record"
	"github.com/light-workflow/light-workflow/tasks"
	"github.com/light-workflow/light-workflow/tasks/http"
)

func main() {
	if err := run(context.Background()); err != nil {
		log.Fatal(err)
	}
}

func run(ctx context.Context) error {
	out, err := outbound.New(outbound.Config{Egress: egress.Config{Private: true}, Limits: limits.Default(), Credentials: credentials.New()})
	if err != nil {
		return err
	}
	defer out.Close()
	store := &memory{definitions: map[string]record.Definition{}, open: map[record.Ref]record.History{}}
	node, err := engine.Start(ctx, engine.Config{Store: store, Keys: keyring.Ephemeral(), Types: []tasks.Type{http.New(out)}})
	if err != nil {
		return err
	}
	defer node.Stop()

	who := identity.Principal{Tenant: "default", User: "bench"}
	for _, calls := range []int{1, 10} {
		text := load.Definition(fmt.Sprint("calls", calls), load.Calls(calls, os.Getenv("SERVICE_URL")))
		if _, err := node.Publish(ctx, who, []byte(text), nil); err != nil {
			return err
		}
	}
	return load.Serve(ctx, func(ctx context.Context, calls int) error {
		instance, err := node.StartInstance(ctx, who, engine.StartRequest{
			Name: fmt.Sprint("bench.calls", calls), Version: "1.0.0", Input: load.Order(), Wait: time.Minute,
		})
		if err == nil && instance.Row.Status != record.Completed {
			err = fmt.Errorf("an instance is %s: %s", instance.Row.Status, fmt.Sprint(instance.Error))
		}
		return err
	})
}
