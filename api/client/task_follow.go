package client

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"fmt"
	"io"
	"iter"
	"net/http"

	"github.com/light-workflow/light-workflow/internal/value"
)

// TaskChange is an entry of the worklist's stream.
type TaskChange struct {
	Change string `json:"change" enum:"reset,changed,removed" doc:"At reset, list the tasks again. It comes first, and whenever changes may have been missed."`
	TaskID string `json:"taskId,omitempty"`
	Task   *Task  `json:"task,omitempty" doc:"The task that is new or has changed, whatever its status."`
}

// FollowTasks yields the changes to the caller's worklist over one connection, and ends with an
// error when that does. To go on, call it again: its first change is always a reset.
func (c *Client) FollowTasks(ctx context.Context) iter.Seq2[TaskChange, error] {
	return func(yield func(TaskChange, error) bool) {
		response, err := c.send(ctx, http.MethodGet, "/v1/tasks/stream", http.Header{"Accept": {"text/event-stream"}}, nil)
		if err != nil {
			yield(TaskChange{}, err)
			return
		}
		defer response.Body.Close()
		lines := bufio.NewScanner(response.Body)
		lines.Buffer(nil, maxReply)
		for lines.Scan() {
			if data, ok := bytes.CutPrefix(lines.Bytes(), []byte("data:")); ok {
				if change, err := readChange(data); !yield(change, err) || err != nil {
					return
				}
			}
		}
		yield(TaskChange{}, cmp.Or(ctx.Err(), lines.Err(), io.ErrUnexpectedEOF))
	}
}

func readChange(data []byte) (change TaskChange, err error) {
	v, err := value.Decode(data)
	if err == nil {
		err = value.Into(v, &change)
	}
	if err != nil {
		return change, fmt.Errorf("%w: %w", errUnreadable, err)
	}
	return change, nil
}
