package doctor

import (
	"context"
	"net"
	"os/exec"
	"time"

	"github.com/light-workflow/light-workflow/cmd/light-workflow/internal/service"
	"github.com/light-workflow/light-workflow/internal/postgres"
)

// expiresSoon is how near its end a certificate gets a warning.
const expiresSoon = 14 * 24 * time.Hour

// Machine checks what run and dev need.
func (r *Report) Machine(ctx context.Context, s *service.Settings) {
	r.note("database", OK, "DATABASE_URL is not set, so these checks are for run and dev")
	if folder, major := postgres.Installed(ctx, s.Postgres); major > 0 {
		r.note("postgres", OK, "PostgreSQL %d is in %s", major, folder)
	} else if s.Postgres.Binaries != "" {
		r.note("postgres", Failed, "%s does not hold a working PostgreSQL 15 or later", s.Postgres.Binaries)
	} else {
		r.note("postgres", Warning, "none is installed, so run and dev will download one")
	}
	for _, needed := range []struct {
		check string
		find  func() (string, error)
	}{{"runner", service.FindRunner}, {"sandbox", func() (string, error) { return exec.LookPath("bwrap") }}} {
		if path, err := needed.find(); err != nil {
			r.note(needed.check, Warning, "only --runner needs it: %v", err)
		} else {
			r.note(needed.check, OK, "%s", path)
		}
	}
}

// Listener checks how the API would be reached.
func (r *Report) Listener(s *service.Settings) {
	host, _, _ := net.SplitHostPort(s.Listen)
	switch certificate, err := s.TLS.Load(); {
	case err != nil:
		r.Add("tls", err, "")
	case certificate == nil:
		r.weigh("tls", host != "localhost" && !net.ParseIP(host).IsLoopback(), "plain HTTP on "+s.Listen, "set tlsCert and tlsKey, unless a proxy ends TLS")
	case time.Until(certificate.Leaf.NotAfter) < 0:
		r.note("tls", Failed, "the certificate expired on %s", certificate.Leaf.NotAfter.Format(time.DateOnly))
	default:
		end := certificate.Leaf.NotAfter
		r.weigh("tls", time.Until(end) < expiresSoon, "the certificate lasts until "+end.Format(time.DateOnly), "replace its files; no restart is needed")
	}
}
