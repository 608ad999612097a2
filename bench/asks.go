package main

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/light-workflow/light-workflow/api/client"
	"github.com/light-workflow/light-workflow/bench/internal/load"
)

// askDefinition offers a task to one of ten roles.
var askDefinition = load.Definition("ask", `
- approve:
    ask:
      prompt: '${ "Approve order \(.n)?" }'
      mode: approval
      assignment: {role: '${ "team\(.n % 10)" }'}
`)

func asks(ctx context.Context, l *lab) error {
	n, err := l.newNode(ctx, askDefinition)
	if err != nil {
		return err
	}
	count, before := l.size(100_000, 1000), n.usage().resident
	if _, err := n.park(ctx, "ask", 0, count); err != nil {
		return err
	}
	l.report(fmt.Sprintf("Memory that %d waiting asks add to the node", count), "%s", megabytes(n.usage().resident-before))

	approver, err := n.newApprover(ctx)
	if err != nil {
		return err
	}
	if err := pause(ctx, time.Second); err != nil {
		return err
	}
	result, err := load.Run(ctx, l.size(200, 20), 1, func(ctx context.Context, _ int) error {
		return fullPage(client.ListTasks.Call(ctx, approver, client.ListTasksParams{}))
	})
	search, searchErr := load.Run(ctx, 5, 1, func(ctx context.Context, _ int) error {
		_, err := client.ListTasks.Call(ctx, approver, client.ListTasksParams{Search: "in no prompt"})
		return err
	})
	if err = errors.Join(err, searchErr); err == nil {
		l.report("One user's first worklist page; a search of theirs that finds nothing", "%s; %s", short(result.Median), short(search.Median))
	}
	return err
}

// newApprover is a user with one of the ten roles.
func (n *node) newApprover(ctx context.Context) (*client.Client, error) {
	token, err := client.CreateToken.Call(ctx, n.admin, client.CreateTokenParams{User: "approver", Roles: []string{"team3"}})
	if err != nil {
		return nil, err
	}
	return client.New(n.url, token.Token, transport)
}

func fullPage[T any](page client.Page[T], err error) error {
	if err == nil && len(page.Items) != 50 {
		return fmt.Errorf("the first page has %d items", len(page.Items))
	}
	return err
}
