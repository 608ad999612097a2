package api

import (
	"errors"
	"time"

	"github.com/light-workflow/light-workflow/api/client"
	"github.com/light-workflow/light-workflow/api/internal/registry"
	"github.com/light-workflow/light-workflow/internal/duration"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/record"
)

// maxWait is the longest that a request waits. A longer wait is cut short, not refused.
const maxWait = 5 * time.Minute

// parseDuration takes the empty text for zero.
func parseDuration(param, text string) (time.Duration, error) {
	if text == "" {
		return 0, nil
	}
	d, err := duration.Parse(text)
	if err != nil {
		return 0, registry.Invalid(param, err.Error())
	}
	return d, nil
}

func parseWait(text string) (time.Duration, error) {
	wait, err := parseDuration("wait", text)
	return min(wait, maxWait), err
}

// missing words the store's record.ErrNotFound, and passes on anything else.
func missing(err error, format string, args ...any) error {
	if errors.Is(err, record.ErrNotFound) {
		return problem.NotFound(format, args...)
	}
	return err
}

// pageOf shows each item of a page from the store.
func pageOf[Row, Item any](page record.Page[Row], show func(Row) Item) client.Page[Item] {
	items := make([]Item, len(page.Items))
	for i, row := range page.Items {
		items[i] = show(row)
	}
	return client.Page[Item]{Items: items, NextCursor: page.NextCursor}
}
