package datadir

import (
	"context"
	"errors"

	"github.com/light-workflow/light-workflow/internal/postgres"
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

func (d Dir) start(ctx context.Context, o postgres.Options, folder string) (*postgres.Server, error) {
	if d == "" {
		return nil, errNoFolder
	}
	o.Dir = d.Path(folder)
	return postgres.Start(ctx, o)
}
