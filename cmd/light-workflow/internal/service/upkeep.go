package service

import (
	"cmp"
	"context"
	"sync"
	"time"

	"github.com/spf13/pflag"

	"github.com/light-workflow/light-workflow/internal/config"
	"github.com/light-workflow/light-workflow/internal/record"
)

const (
	expireEvery   = time.Minute
	logLevelEvery = 2 * time.Second
)

func retentionFlags(r *record.Retention) *pflag.FlagSet {
	flags := newFlags()
	flags.Var(config.Duration(&r.Instances), "retain", "delete instances this long after they have ended (default: never)")
	flags.Var(config.Duration(&r.Audit), "retain-audit", "delete audit entries and records of model use at this age (default: never)")
	return flags
}

func (s *Settings) retentionOf(tenant string) record.Retention {
	own := s.TenantRetention[tenant]
	return record.Retention{Instances: cmp.Or(own.Instances, s.Retention.Instances), Audit: cmp.Or(own.Audit, s.Retention.Audit)}
}

// keepUp does the node's chores until Stop.
func (s *Service) keepUp(ctx context.Context) {
	ctx, cancel := context.WithCancel(context.WithoutCancel(ctx))
	var chores sync.WaitGroup
	s.atStop(chores.Wait)
	s.atStop(cancel)
	every := func(period time.Duration, chore func(context.Context)) {
		chores.Go(func() {
			for ctx.Err() == nil {
				chore(ctx)
				select {
				case <-time.After(period):
				case <-ctx.Done():
				}
			}
		})
	}
	if s.config.Level != nil {
		every(logLevelEvery, s.followLogLevel)
	}
	if s.config.Retention != (record.Retention{}) || len(s.config.TenantRetention) > 0 {
		every(expireEvery, s.expire)
	}
}

// followLogLevel keeps the level that it has while the database is away.
func (s *Service) followLogLevel(ctx context.Context) {
	if level, err := s.store.LogLevel(ctx, s.config.LogLevel); err == nil && level != s.config.Level.Level() {
		s.config.Logger.WarnContext(ctx, "the log level changes", "to", formatLevel(level))
		s.config.Level.Set(level)
	}
}

func (s *Service) expire(ctx context.Context) {
	if err := s.store.Expire(ctx, s.config.retentionOf); err != nil && ctx.Err() == nil {
		s.config.Logger.WarnContext(ctx, "retention could not finish, and will go on", "error", err)
	}
}
