package main

import (
	"bufio"
	"context"
	"encoding/base64"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"log"
	"net/http"
	"os"

	"github.com/light-workflow/light-workflow/api/client"
	"github.com/light-workflow/light-workflow/bench/internal/load"
	"github.com/light-workflow/light-workflow/internal/keyring"
)

const inFlight = 64

var (
	key       = base64.StdEncoding.EncodeToString(keyring.NewKey())
	transport = &http.Transport{MaxIdleConnsPerHost: 2 * inFlight}
)

// node is a running `light-workflow serve`, with its default settings unless a section says otherwise.
type node struct {
	*process
	database, url string
	admin         *client.Client
}

// newNode starts a node on an empty database, and publishes the definitions.
func (l *lab) newNode(ctx context.Context, definitions ...string) (*node, error) {
	database, err := l.database(ctx)
	if err != nil {
		return nil, err
	}
	n, err := l.serve(ctx, database)
	for i := 0; i < len(definitions) && err == nil; i++ {
		_, err = client.CreateDefinition.Call(ctx, n.admin, client.CreateDefinitionParams{Definition: definitions[i]})
	}
	return n, err
}

func (l *lab) serve(ctx context.Context, database string, flags ...string) (*node, error) {
	env := []string{"DATABASE_URL=" + database, "LIGHT_WORKFLOW_KEY=" + key}
	args := append([]string{"serve", "--listen", "127.0.0.1:0", "--allow-egress", "127.0.0.1"}, flags...)
	n := &node{database: database, process: l.process(ctx, env, "light-workflow", args...)}
	pipe, err := n.StderrPipe()
	if err != nil {
		return nil, err
	}
	if err := n.Start(); err != nil {
		return nil, err
	}
	listening := make(chan string, 1)
	go followLog(pipe, listening)
	if n.url = <-listening; n.url == "" {
		return nil, errors.New("serve has ended")
	}
	create := l.process(ctx, env, "light-workflow", "token", "create", "--tenant", "default", "--user", "bench", "--role", "admin")
	create.Stderr = os.Stderr
	token, err := create.Output()
	if err == nil {
		n.admin, err = client.New(n.url, string(token), transport)
	}
	return n, err
}

// followLog finds a node's URL in its log, and passes on the lines that tell of trouble.
func followLog(pipe io.Reader, listening chan<- string) {
	defer close(listening)
	for lines := bufio.NewScanner(pipe); lines.Scan(); {
		var entry struct{ Level, Msg, URL string }
		if json.Unmarshal(lines.Bytes(), &entry) != nil || entry.Level == "ERROR" {
			log.Print(lines.Text())
		} else if entry.Msg == "listening" {
			listening <- entry.URL
		}
	}
}

func (n *node) usage() usage { return usageOf(n.Process.Pid) }

// start returns once bench.NAME has been accepted.
func (n *node) start(ctx context.Context, name string, input any) (client.Instance, error) {
	return client.Start.Call(ctx, n.admin, client.StartParams{Name: "bench." + name, Input: input})
}

// run returns once bench.NAME has completed.
func (n *node) run(ctx context.Context, name string, input any) error {
	return completed(client.Start.Call(ctx, n.admin, client.StartParams{Name: "bench." + name, Input: input, Wait: "PT5M"}))
}

func (n *node) awaitCompletion(ctx context.Context, id string) error {
	return completed(client.GetInstance.Call(ctx, n.admin, client.GetInstanceParams{InstanceID: id, Wait: "PT5M"}))
}

// park starts instances of a workflow that waits, numbered in their input n, and returns their ids.
func (n *node) park(ctx context.Context, name string, first, count int) ([]string, error) {
	ids := make([]string, count)
	_, err := load.Run(ctx, count, inFlight, func(ctx context.Context, i int) error {
		instance, err := n.start(ctx, name, map[string]any{"n": first + i})
		if ids[i] = instance.ID; err == nil && instance.Ended() {
			return unexpected(instance)
		}
		return err
	})
	return ids, err
}

func completed(instance client.Instance, err error) error {
	if err == nil && instance.Status != "completed" {
		return unexpected(instance)
	}
	return err
}

func unexpected(instance client.Instance) error {
	return fmt.Errorf("an instance of %s is %s: %s", instance.Name, instance.Status, fmt.Sprint(instance.Error))
}
