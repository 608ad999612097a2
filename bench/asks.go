package main

import (
	"context"
	"fmt"
	"time"

	"github.com/light-workflow/light-workflow/api/client"
	"github.com/light-workflow/light-workflow/bench/internal/load"
)

// asks parks instances on an ask that is offered to one of ten roles.
func asks(ctx context.Context, l *lab) error {
	n, err := l.newNode(ctx, load.Definition("ask", `
- approve:
    ask:
      prompt: '${ "Approve order \(.n)?" }'
      mode: approval
      assignment: {role: '${ "team\(.n % 10)" }'}
`))
	if err != nil {
		return err
	}
	count, before := l.size(100_000, 1000), n.usage().resident
	if _, err := n.park(ctx, "ask", 0, count); err != nil {
		return err
	}
	l.report(fmt.Sprintf("Memory that %d waiting asks add to the node", count), "%s", megabytes(n.usage().resident-before))

	token, err := client.CreateToken.Call(ctx, n.admin, client.CreateTokenParams{User: "approver", Roles: []string{"team3"}})
	if err != nil {
		return err
	}
	approver, err := client.New(n.url, token.Token, transport)
	if err != nil {
		return err
	}
	if err := pause(ctx, time.Second); err != nil {
		return err
	}
	result, err := load.Run(ctx, l.size(200, 20), 1, func(ctx context.Context, _ int) error {
		page, err := client.ListTasks.Call(ctx, approver, client.ListTasksParams{})
		if err == nil && len(page.Items) != 50 {
			return fmt.Errorf("the first page has %d tasks", len(page.Items))
		}
		return err
	})
	if err == nil {
		l.report("One user's first worklist page: median", "%s", short(result.Median))
	}
	return err
}
