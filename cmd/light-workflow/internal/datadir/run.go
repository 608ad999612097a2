package datadir

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strconv"

	"github.com/light-workflow/light-workflow/internal/postgres"
	"github.com/light-workflow/light-workflow/store"
)

const (
	maxRuns     = 64
	runDatabase = "run"
	// blank names a database that is migrated and empty, and the file that says which program made it.
	blank = "blank"
)

// RunDatabase gives a run a fresh database, on a PostgreSQL that no other run is using. So a version
// can change, a killed run's instance never resumes, and nothing piles up.
func (d Dir) RunDatabase(ctx context.Context, o postgres.Options) (_ io.Closer, url string, _ error) {
	for n := range maxRuns {
		slot := filepath.Join("run", strconv.Itoa(n))
		server, err := d.start(ctx, o, slot)
		if errors.Is(err, postgres.ErrInUse) {
			continue
		}
		if err != nil {
			return nil, "", err
		}
		if err := renew(ctx, server, Dir(d.Path(slot))); err != nil {
			return nil, "", errors.Join(err, server.Close())
		}
		return runServer{server}, server.URL(runDatabase), nil
	}
	return nil, "", fmt.Errorf("%s has its limit of %d runs under way: use dev and start for so many", d, maxRuns)
}

type runServer struct{ server *postgres.Server }

// Close drops the run's data first, which spares writing it out to disk.
func (r runServer) Close() error {
	return errors.Join(r.server.DropDatabase(context.Background(), runDatabase), r.server.Close())
}

// renew copies the blank database, which is much quicker than migrating an empty one.
func renew(ctx context.Context, server *postgres.Server, slot Dir) error {
	if err := server.DropDatabase(ctx, runDatabase); err != nil {
		return err
	}
	program, err := programStamp()
	if err != nil {
		return err
	}
	if maker, _ := slot.Read(blank); maker == program && server.CopyDatabase(ctx, blank, runDatabase) == nil {
		return nil
	}
	if err := slot.Write(blank, ""); err != nil {
		return err
	}
	if err := makeBlank(ctx, server); err != nil {
		return err
	}
	return errors.Join(slot.Write(blank, program), server.CopyDatabase(ctx, blank, runDatabase))
}

func makeBlank(ctx context.Context, server *postgres.Server) error {
	if err := server.DropDatabase(ctx, blank); err != nil {
		return err
	}
	if err := server.CreateDatabase(ctx, blank); err != nil {
		return err
	}
	return store.Migrate(ctx, server.URL(blank))
}

// programStamp changes with every build, whose schema may be another.
func programStamp() (string, error) {
	path, err := os.Executable()
	if err != nil {
		return "", err
	}
	info, err := os.Stat(path)
	if err != nil {
		return "", err
	}
	return fmt.Sprint(info.Size(), info.ModTime().UnixNano()), nil
}
