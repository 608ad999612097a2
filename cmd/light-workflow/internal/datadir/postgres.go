package datadir

import (
	"context"
	"errors"
	"fmt"
	"strconv"

	"github.com/light-workflow/light-workflow/internal/postgres"
)

const (
	maxRuns     = 64
	runDatabase = "run"
)

var errNoFolder = errors.New("there is no home folder to keep data in: give --data-dir")

// DevDatabase starts the PostgreSQL that dev keeps its data in, and returns its database's URL.
func (d Dir) DevDatabase(ctx context.Context, o postgres.Options) (*postgres.Server, string, error) {
	server, err := d.start(ctx, o, "dev")
	if err != nil {
		return nil, "", err
	}
	return server, server.URL(postgres.DefaultDatabase), nil
}

// RunDatabase starts a PostgreSQL that no other run is using, and returns the URL of an empty database.
// Only the cluster is used again, since making one is slow. What the last run left in it is dropped:
// so a version can change, a killed run's instance never resumes, and nothing piles up.
func (d Dir) RunDatabase(ctx context.Context, o postgres.Options) (*postgres.Server, string, error) {
	for slot := range maxRuns {
		server, err := d.start(ctx, o, "run", strconv.Itoa(slot))
		if errors.Is(err, postgres.ErrInUse) {
			continue
		}
		if err != nil {
			return nil, "", err
		}
		if err = server.DropDatabase(ctx, runDatabase); err == nil {
			err = server.CreateDatabase(ctx, runDatabase)
		}
		if err != nil {
			return nil, "", errors.Join(err, server.Close())
		}
		return server, server.URL(runDatabase), nil
	}
	return nil, "", fmt.Errorf("%s has its limit of %d runs under way: use dev and start for so many", d, maxRuns)
}

func (d Dir) start(ctx context.Context, o postgres.Options, folder ...string) (*postgres.Server, error) {
	if d == "" {
		return nil, errNoFolder
	}
	o.Dir = d.Path(folder...)
	return postgres.Start(ctx, o)
}
