package engine

import (
	"context"
	"sync/atomic"

	"golang.org/x/sync/singleflight"
)

// latestVersions lets starts that come together share one query for a workflow's latest version.
type latestVersions struct {
	queries singleflight.Group
	begun   atomic.Int64
}

// find takes no answer from a query that had begun before it was called, so a version is the
// latest on every node from the moment that its publication returns.
func (l *latestVersions) find(ctx context.Context, store definitionStore, tenant, name string) (string, error) {
	type answer struct {
		version string
		query   int64
	}
	ask := func() (any, error) {
		query := l.begun.Add(1)
		version, err := store.LatestVersion(context.WithoutCancel(ctx), tenant, name) // others may be waiting
		return answer{version, query}, err
	}
	for earlier := l.begun.Load(); ; {
		select {
		case result := <-l.queries.DoChan(tenant+"\x00"+name, ask):
			if found, _ := result.Val.(answer); found.query > earlier {
				return found.version, result.Err
			}
		case <-ctx.Done():
			return "", ctx.Err()
		}
	}
}
