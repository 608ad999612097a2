package engine

import (
	"context"
	"errors"
	"net/http"
	"sync"

	"github.com/google/uuid"

	"github.com/light-workflow/light-workflow/engine/machine"
	"github.com/light-workflow/light-workflow/internal/cloudevent"
	"github.com/light-workflow/light-workflow/internal/identity"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/record"
	"github.com/light-workflow/light-workflow/internal/value"
)

// deliveriesAtOnce bounds the instances that a node is giving broadcasts to.
const deliveriesAtOnce = 64

type broadcastStore interface {
	// Shapes lists those of the subscriptions that an event of this type could match.
	Shapes(ctx context.Context, tenant, eventType string) ([]string, error)
	// Broadcast stores an event for the instances that subscribe to it, with a job to deliver it.
	Broadcast(ctx context.Context, b record.Broadcast) error
	// Recipients lists, in order of id, instances above after that have still to be given a broadcast.
	Recipients(ctx context.Context, tenant string, serial int64, after uuid.UUID, limit int) ([]uuid.UUID, error)
	// NextDelivery returns the oldest broadcast, up to serial, that an instance has still to be given.
	NextDelivery(ctx context.Context, ref record.Ref, serial int64) (record.Delivery, error)
	Delivered(ctx context.Context, ref record.Ref, serial int64) error
	DropBroadcast(ctx context.Context, tenant string, serial int64) error
	// WebhookFilters returns the event types that any of the tenant's webhooks takes. It must be cheap.
	WebhookFilters(ctx context.Context, tenant string) ([]string, error)
}

// envelope is the body of a stored broadcast.
type envelope struct {
	Event   map[string]any `json:"event"`
	Actor   string         `json:"actor"`
	Conceal []any          `json:"conceal,omitempty"`
}

func broadcastLabel(tenant string) string { return "broadcast " + tenant }

// SendEvent gives a CloudEvent to one instance, which keeps it until a listen takes it.
func (e *Engine) SendEvent(ctx context.Context, who identity.Principal, ref record.Ref, event map[string]any) error {
	if err := e.checkEvent(event); err != nil {
		return err
	}
	return e.notify(ctx, ref, machine.Receive{Event: event, Actor: who.User})
}

// Broadcast publishes a CloudEvent to the listens that are open when it commits.
func (e *Engine) Broadcast(ctx context.Context, who identity.Principal, event map[string]any) error {
	if err := e.checkEvent(event); err != nil {
		return err
	}
	b, err := e.broadcastOf(ctx, who.Tenant, envelope{Event: event, Actor: who.User})
	if err != nil {
		return err
	}
	return e.store.Broadcast(ctx, b)
}

func (e *Engine) checkEvent(event map[string]any) error {
	if _, err := value.NewMeter(e.config.Limits).Admit(event); err != nil {
		return err
	}
	if err := cloudevent.Check(event); err != nil {
		return problem.Invalid("the event is not a valid CloudEvent: %v", err)
	}
	return nil
}

// addBroadcasts has an append publish what its events emit.
func (e *Engine) addBroadcasts(ctx context.Context, a *record.Append, in *instance, events []machine.Event) error {
	for _, event := range events {
		if emitted := event.Emitted(); emitted != nil {
			b, err := e.broadcastOf(ctx, in.row.Tenant, envelope{emitted, identity.Engine, in.state.Concealed})
			if err != nil {
				return err
			}
			a.Broadcasts = append(a.Broadcasts, b)
		}
	}
	return nil
}

func (e *Engine) broadcastOf(ctx context.Context, tenant string, sent envelope) (record.Broadcast, error) {
	keys, err := e.keysFor(ctx, tenant, sent.Event)
	return record.Broadcast{
		Tenant: tenant, Type: value.Text(sent.Event["type"]), Keys: keys,
		Identity: e.config.Keys.Index("broadcast", []byte(cloudevent.Identity(sent.Event))),
		Body:     e.config.Keys.Seal(value.Encode(value.From(sent)), broadcastLabel(tenant)),
	}, err
}

// deliver gives a broadcast to all its recipients. One that fails does not hold up the others.
func (e *Engine) deliver(ctx context.Context, tenant string, serial int64) (failed error) {
	for after := uuid.Nil; ; {
		recipients, err := e.store.Recipients(ctx, tenant, serial, after, deliveriesAtOnce)
		if err != nil {
			return err
		}
		errs := make([]error, len(recipients))
		var all sync.WaitGroup
		for i, id := range recipients {
			all.Go(func() { errs[i] = e.deliverTo(ctx, record.Ref{Tenant: tenant, ID: id}, serial) })
			after = id
		}
		all.Wait()
		if failed == nil {
			failed = errors.Join(errs...)
		}
		if len(recipients) < deliveriesAtOnce {
			break
		}
	}
	if failed != nil {
		return failed
	}
	return e.store.DropBroadcast(ctx, tenant, serial)
}

// deliverTo gives an instance its broadcasts up to serial, oldest first, whichever job comes first.
// The instance ignores those that it gets twice.
func (e *Engine) deliverTo(ctx context.Context, ref record.Ref, serial int64) error {
	release, err := e.deliveries.acquire(ctx, ref.ID.String())
	if err != nil {
		return err
	}
	defer release()
	for {
		next, err := e.store.NextDelivery(ctx, ref, serial)
		if errors.Is(err, record.ErrNotFound) {
			return nil
		}
		if err == nil {
			err = e.hand(ctx, ref, next)
		}
		if err != nil || next.Serial == serial {
			return err
		}
	}
}

func (e *Engine) hand(ctx context.Context, ref record.Ref, delivery record.Delivery) error {
	if ref.IsSchedule() {
		return e.store.KeepForSchedule(ctx, ref, delivery)
	}
	sent, err := e.openEnvelope(ctx, ref.Tenant, delivery.Body)
	if err != nil {
		return err
	}
	err = e.notify(ctx, ref, machine.Receive{Event: sent.Event, Actor: sent.Actor, Broadcast: true, Conceal: sent.Conceal})
	if err != nil && !problem.HasStatus(err, http.StatusNotFound) {
		return err
	}
	return e.store.Delivered(ctx, ref, delivery.Serial)
}

func (e *Engine) openEnvelope(ctx context.Context, tenant string, body []byte) (sent envelope, err error) {
	plain, err := e.config.Keys.Open(ctx, body, broadcastLabel(tenant))
	if err == nil {
		err = value.DecodeInto(plain, &sent)
	}
	return sent, err
}
