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
	"regexp"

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
	if err != nil {
		return nil, err
	}
	return n, n.publish(ctx, definitions...)
}

// serve starts a node, with a client that is the default tenant's admin.
func (l *lab) serve(ctx context.Context, database string, flags ...string) (*node, error) {
	n, err := l.launch(ctx, database, flags...)
	if err != nil {
		return nil, err
	}
	return l.adminOf(ctx, n, "default")
}

func (l *lab) launch(ctx context.Context, database string, flags ...string) (*node, error) {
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
	return n, nil
}

// adminOf returns the node as a tenant's admin sees it.
func (l *lab) adminOf(ctx context.Context, n *node, tenant string) (*node, error) {
	token, err := l.token(ctx, n.database, tenant, "bench", "admin")
	if err != nil {
		return nil, err
	}
	seen := *n
	seen.admin, err = client.New(n.url, token, transport)
	return &seen, err
}

func (l *lab) token(ctx context.Context, database, tenant, user string, roles ...string) (string, error) {
	args := []string{"token", "create", "--tenant", tenant, "--user", user}
	for _, role := range roles {
		args = append(args, "--role", role)
	}
	create := l.process(ctx, []string{"DATABASE_URL=" + database}, "light-workflow", args...)
	create.Stderr = os.Stderr
	token, err := create.Output()
	return string(token), err
}

func (n *node) publish(ctx context.Context, definitions ...string) (err error) {
	for i := 0; i < len(definitions) && err == nil; i++ {
		_, err = client.CreateDefinition.Call(ctx, n.admin, client.CreateDefinitionParams{Definition: definitions[i]})
	}
	return err
}

// ofAnOutage matches the heartbeat's message, and River's, which begin with the name of one of its parts.
var ofAnOutage = regexp.MustCompile(`^the database is out of reach|^[\w.]+: `)

// followLog finds a node's URL in its log, and passes on the lines that tell of trouble.
func followLog(pipe io.Reader, listening chan<- string) {
	defer close(listening)
	for lines := bufio.NewScanner(pipe); lines.Scan(); {
		var entry struct{ Level, Msg, URL string }
		if json.Unmarshal(lines.Bytes(), &entry) != nil || entry.Level == "ERROR" && !ofAnOutage.MatchString(entry.Msg) {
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
