package store

import (
	"cmp"
	"context"
	"encoding/base64"
	"encoding/json"
	"fmt"
	"strings"
	"time"

	"github.com/google/uuid"
	"github.com/jackc/pgx/v5"

	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/record"
)

const (
	defaultPageSize = 50
	maxPageSize     = 1000
)

// planAfresh is for lists, where the best index depends on how common the values asked for are.
const planAfresh = useIndexes + `, set_config('plan_cache_mode', 'force_custom_plan', true)`

// list is a query that is read page by page. K is an item's place in the order, which a cursor holds.
type list[T, K any] struct {
	// from is the query up to its WHERE, and order what follows ORDER BY.
	from, order string
	// query, if set, takes their place. It is given the conditions, and the parameter that holds the limit.
	query func(where, limit string) string
	// settings are planAfresh if empty.
	settings string
	scan     pgx.RowToFunc[T]
	key      func(T) K
	// after adds the condition for the items that follow a place.
	after func(*conditions, K)
}

// timeKey is a place in a list that is ordered by time.
type timeKey struct {
	Time time.Time
	ID   uuid.UUID
}

func (l list[T, K]) page(ctx context.Context, db database, where *conditions, paging record.Paging) (record.Page[T], error) {
	page := record.Page[T]{Items: []T{}}
	if paging.Limit < 0 {
		return page, problem.Invalid("limit is %d, and must be 1 to %d", paging.Limit, maxPageSize)
	}
	if paging.Cursor != "" {
		var key K
		text, err := base64.RawURLEncoding.DecodeString(paging.Cursor)
		if err != nil || json.Unmarshal(text, &key) != nil {
			return page, problem.Invalid("the cursor is not one of this list's: pass a nextCursor as it came, or none for the first page")
		}
		l.after(where, key)
	}
	limit := min(cmp.Or(paging.Limit, defaultPageSize), maxPageSize)
	sql := l.sql(strings.Join(where.terms, " AND "), fmt.Sprint("$", len(where.args)+1))
	items, err := allUnder(ctx, db, cmp.Or(l.settings, planAfresh), l.scan, sql, append(where.args, limit+1))
	if err != nil {
		return page, err
	}
	page.Items = append(page.Items, items[:min(len(items), limit)]...)
	if len(items) > limit {
		text, err := json.Marshal(l.key(items[limit-1]))
		if err != nil {
			return page, err
		}
		page.NextCursor = base64.RawURLEncoding.EncodeToString(text)
	}
	return page, nil
}

func (l list[T, K]) sql(where, limit string) string {
	if l.query != nil {
		return l.query(where, limit)
	}
	return fmt.Sprintf("%s WHERE %s ORDER BY %s LIMIT %s", l.from, where, l.order, limit)
}

// conditions are the terms of a WHERE, with their arguments.
type conditions struct {
	terms []string
	args  []any
}

func ofTenant(tenant string) *conditions { return new(conditions).and("tenant = ?", tenant) }

// and adds a term, in which each ? stands for the next argument.
func (c *conditions) and(term string, args ...any) *conditions {
	for _, arg := range args {
		c.args = append(c.args, arg)
		term = strings.Replace(term, "?", fmt.Sprint("$", len(c.args)), 1)
	}
	c.terms = append(c.terms, "("+term+")")
	return c
}

// match asks for a column to equal the value, unless the value is empty.
func (c *conditions) match(column, value string) *conditions {
	if value == "" {
		return c
	}
	return c.and(column+" = ?", value)
}
