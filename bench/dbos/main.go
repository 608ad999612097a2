// Command dbos runs the benchmark's workflows on DBOS Transact. It sets no key and no Conductor,
// so the library connects to PostgreSQL alone.
package main

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"log"
	"log/slog"
	"net/http"
	"os"
	"time"

	"github.com/dbos-inc/dbos-transact-golang/dbos"

	"github.com/light-workflow/light-workflow/bench/internal/load"
)

var client = &http.Client{Transport: &http.Transport{MaxIdleConnsPerHost: 256}, Timeout: time.Minute}

func main() {
	if err := run(context.Background()); err != nil {
		log.Fatal(err)
	}
}

func run(ctx context.Context) error {
	peer, err := dbos.NewContext(ctx, dbos.Config{
		AppName: "bench", DatabaseURL: os.Getenv("DATABASE_URL"),
		Logger: slog.New(slog.NewTextHandler(os.Stderr, &slog.HandlerOptions{Level: slog.LevelError})),
	})
	if err != nil {
		return err
	}
	dbos.RegisterWorkflow(peer, workflow)
	if err := dbos.Launch(peer); err != nil {
		return err
	}
	return load.Serve(ctx, func(_ context.Context, calls int) error {
		handle, err := dbos.RunWorkflow(peer, workflow, input{calls, load.Order()})
		if err == nil {
			_, err = handle.GetResult()
		}
		return err
	})
}

type input struct {
	Calls int
	Order map[string]any
}

func workflow(ctx dbos.Context, in input) (order map[string]any, err error) {
	order = in.Order
	for i := 0; i < in.Calls && err == nil; i++ {
		order, err = dbos.RunAsStep(ctx, func(ctx context.Context) (map[string]any, error) {
			return post(ctx, order)
		}, dbos.WithStepName("call"))
	}
	return order, err
}

func post(ctx context.Context, order map[string]any) (answer map[string]any, err error) {
	body, err := json.Marshal(order)
	if err != nil {
		return nil, err
	}
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, os.Getenv("SERVICE_URL"), bytes.NewReader(body)) //nolint:gosec // the benchmark names its own server
	if err != nil {
		return nil, err
	}
	request.Header.Set("Content-Type", "application/json")
	response, err := client.Do(request) //nolint:gosec // the same server
	if err != nil {
		return nil, err
	}
	defer response.Body.Close()
	if response.StatusCode != http.StatusOK {
		return nil, fmt.Errorf("the service answered %s", response.Status)
	}
	if body, err = io.ReadAll(response.Body); err == nil {
		err = json.Unmarshal(body, &answer)
	}
	return answer, err
}
