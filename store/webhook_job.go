package store

import (
	"context"
	"errors"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/riverqueue/river"

	"github.com/light-workflow/light-workflow/internal/fair"
	"github.com/light-workflow/light-workflow/internal/metrics"
	"github.com/light-workflow/light-workflow/internal/record"
	"github.com/light-workflow/light-workflow/internal/webhook"
)

// webhookTries spans nearly three days, since River waits n⁴ seconds after try n.
const webhookTries = 17

// crowdedPause puts a notice behind other tenants' while its own has its share of the workers.
const crowdedPause = time.Second

// webhookJob is one notice for one webhook.
type webhookJob struct {
	Tenant      string `json:"tenant"`
	Webhook     string `json:"webhook"`
	ID          string `json:"id"`
	ContentType string `json:"contentType"`
	Sealed      []byte `json:"sealed"`
}

func (webhookJob) Kind() string { return "webhook" }

func (j webhookJob) label() string { return "notice " + j.ID + " " + j.Tenant }

func (s *Store) insertNotices(ctx context.Context, tx pgx.Tx, won []*record.Append) error {
	byTenant := map[string][]record.Notice{}
	for _, a := range won {
		byTenant[a.Instance.Tenant] = append(byTenant[a.Instance.Tenant], a.Notices...)
	}
	for tenant, notices := range byTenant {
		if err := s.notify(ctx, tx, tenant, notices); err != nil {
			return err
		}
	}
	return nil
}

// notify queues the notices for the tenant's webhooks that take them, to be sent once tx has committed.
func (s *Store) notify(ctx context.Context, tx pgx.Tx, tenant string, notices []record.Notice) error {
	hooks, err := all(ctx, tx, scanWebhook, `SELECT `+webhookColumns+` FROM webhooks WHERE tenant = $1`, tenant)
	if err != nil || len(hooks) == 0 {
		return err
	}
	if s.keys == nil {
		return errNoKey
	}
	var jobs []river.InsertManyParams
	for _, hook := range hooks {
		for _, notice := range notices {
			if webhook.Takes(hook.Events, notice.Type) {
				job := webhookJob{Tenant: tenant, Webhook: hook.Name, ID: notice.ID, ContentType: notice.ContentType}
				job.Sealed = s.keys.Seal(notice.Body, job.label())
				jobs = append(jobs, river.InsertManyParams{Args: job, InsertOpts: &river.InsertOpts{MaxAttempts: webhookTries}})
			}
		}
	}
	if len(jobs) == 0 {
		return nil
	}
	return s.enqueue(ctx, tx, jobs...)
}

// DeliverWebhooks has Work pass notices to send, and try again while that fails. Call it before Work.
func (s *Store) DeliverWebhooks(send func(context.Context, webhook.Delivery) error) {
	workers := fair.New(otherWorkers)
	addWorker(s, river.WorkFunc(func(ctx context.Context, job *river.Job[webhookJob]) error {
		if !workers.Take(job.Args.Tenant, 1) {
			return river.JobSnooze(crowdedPause)
		}
		defer workers.Give(job.Args.Tenant, 1)
		delivery, err := s.delivery(ctx, job.Args)
		if errors.Is(err, record.ErrNotFound) {
			return nil // the webhook has been deleted
		} else if err != nil {
			return err
		}
		if err = send(ctx, delivery); errors.Is(ctx.Err(), context.Canceled) {
			return river.JobSnooze(0)
		}
		metrics.Jobs.WithLabelValues(job.Kind, metrics.Outcome(err == nil)).Inc()
		return s.noteDelivery(ctx, job, err)
	}))
}

func (s *Store) delivery(ctx context.Context, job webhookJob) (webhook.Delivery, error) {
	d := webhook.Delivery{Tenant: job.Tenant, Notice: record.Notice{ID: job.ID, ContentType: job.ContentType}}
	sealedKey, err := one(ctx, s.pool, func(row pgx.CollectableRow) (sealed []byte, err error) {
		err = row.Scan(&d.URL, &sealed)
		return sealed, err
	}, `SELECT url, sealed_key FROM webhooks WHERE tenant = $1 AND name = $2`, job.Tenant, job.Webhook)
	if err == nil {
		d.Key, err = s.keys.Open(ctx, sealedKey, webhookLabel(job.Tenant, job.Webhook))
	}
	if err == nil {
		d.Body, err = s.keys.Open(ctx, job.Sealed, job.label())
	}
	return d, err
}

// noteDelivery keeps the reason of a failure with the webhook, and out of logs and jobs: it may quote the URL.
func (s *Store) noteDelivery(ctx context.Context, job *river.Job[webhookJob], failure error) error {
	reason := ""
	if failure != nil {
		reason = failure.Error()
	}
	// Failing to note a success must not send the notice again.
	_, _ = all(ctx, s.pool, pgx.RowTo[bool], `UPDATE webhooks SET tried_at = now(), failure = $3 WHERE tenant = $1 AND name = $2 RETURNING true`,
		job.Args.Tenant, job.Args.Webhook, reason)
	if failure == nil {
		return nil
	}
	if job.Attempt >= job.MaxAttempts {
		s.logger.ErrorContext(ctx, "a webhook's notice was given up", "tenant", job.Args.Tenant, "webhook", job.Args.Webhook, "id", job.Args.ID)
	}
	return errors.New("not delivered: the list of webhooks says why")
}
