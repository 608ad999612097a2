package store

import (
	"context"
	"errors"
	"io"
	"net"
	"strings"

	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/puddle/v2"
)

// IsOutage reports whether err came of a database that is down, out of reach or too busy to answer,
// so that the same request may succeed later.
func IsOutage(err error) bool {
	if refusal, ok := errors.AsType[*pgconn.PgError](err); ok {
		const connectionClass, resourcesClass, interventionClass, readOnly = "08", "53", "57", "25006"
		code := refusal.Code
		return strings.HasPrefix(code, connectionClass) || strings.HasPrefix(code, resourcesClass) ||
			strings.HasPrefix(code, interventionClass) || code == readOnly
	}
	_, unreached := errors.AsType[*pgconn.ConnectError](err)
	_, broken := errors.AsType[*net.OpError](err)
	return unreached || broken || errors.Is(err, pgconn.ErrConnClosed) || errors.Is(err, puddle.ErrClosedPool) ||
		errors.Is(err, io.ErrUnexpectedEOF) || errors.Is(err, context.DeadlineExceeded)
}
