package client

import (
	"context"
	"iter"
)

// Paging is part of the params of every list.
type Paging struct {
	Limit  int    `json:"limit,omitempty" minimum:"1" maximum:"1000" doc:"The most items to return. The default is 50, and 1000 for events."`
	Cursor string `json:"cursor,omitempty" doc:"The nextCursor of the page before."`
}

func (p *Paging) turnTo(cursor string) { p.Cursor = cursor }

// Page is part of a list.
type Page[T any] struct {
	Items      []T    `json:"items"`
	NextCursor string `json:"nextCursor,omitempty" doc:"Absent on the last page."`
}

// paged is a pointer to params that embed Paging.
type paged[P any] interface {
	*P
	turnTo(cursor string)
}

// All yields every item of a list, and asks for each page when it is reached. An error is the last
// thing that it yields.
func All[P, T any, PP paged[P]](ctx context.Context, c *Client, list Operation[P, Page[T]], params P) iter.Seq2[T, error] {
	return func(yield func(T, error) bool) {
		for params := params; ; {
			page, err := list.Call(ctx, c, params)
			if err != nil {
				yield(*new(T), err)
				return
			}
			for _, item := range page.Items {
				if !yield(item, nil) {
					return
				}
			}
			if page.NextCursor == "" {
				return
			}
			PP(&params).turnTo(page.NextCursor)
		}
	}
}
