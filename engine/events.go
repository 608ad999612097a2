package engine

import (
	"context"
	"time"

	"github.com/light-workflow/light-workflow/engine/internal/journal"
	"github.com/light-workflow/light-workflow/internal/mask"
	"github.com/light-workflow/light-workflow/internal/record"
	"github.com/light-workflow/light-workflow/internal/value"
)

const (
	// pageBytes is where a page of events is cut short. It holds at least one.
	pageBytes = 4 << 20
	// followPage is how many events Follow passes on at a time.
	followPage = 500
)

// Event is an entry of an instance's history as its readers may see it.
type Event struct {
	Seq               int64
	Type              string
	Time              time.Time
	Task, Name, Actor string
	// Execution tells apart the runs of one task: it is the Seq of that run's task.started.
	Execution int64
	// Data is a JSON object.
	Data map[string]any
}

// Events returns at most limit events above after, and fewer if they are large. more says whether others follow.
func (e *Engine) Events(ctx context.Context, ref record.Ref, after int64, limit int) (events []Event, more bool, err error) {
	events, row, err := e.page(ctx, ref, after, limit)
	return events, len(events) > 0 && events[len(events)-1].Seq < row.Seq, err
}

// Follow passes on the events above after as they come, and returns once the instance has ended.
func (e *Engine) Follow(ctx context.Context, ref record.Ref, after int64, send func([]Event) error) error {
	w := e.watchers.add(ref, everyCommit)
	defer e.watchers.remove(w)
	for {
		events, row, err := e.page(ctx, ref, after, followPage)
		if err != nil {
			return err
		}
		if len(events) > 0 {
			if err := send(events); err != nil {
				return err
			}
			if after = events[len(events)-1].Seq; after < row.Seq {
				continue
			}
		}
		if row.Status.Ended() {
			return nil
		}
		select {
		case <-w.changed:
		case <-ctx.Done():
			return ctx.Err()
		case <-e.life.Done():
			return unavailable("this node is shutting down")
		}
	}
}

func (e *Engine) page(ctx context.Context, ref record.Ref, after int64, limit int) ([]Event, record.Instance, error) {
	row, err := e.store.Instance(ctx, ref)
	if err != nil || after >= row.Seq {
		return nil, row, unknown(ref, err)
	}
	masks, err := e.masksOf(ctx, row)
	if err != nil {
		return nil, row, err
	}
	log, err := journal.Open(ctx, e.config.Keys, e.store, row)
	if err != nil {
		return nil, row, err
	}
	var events []Event
	meter, size := value.NewMeter(e.config.Limits), 0
	for event, err := range log.Events(ctx, after, min(row.Seq, after+int64(limit))) {
		if err != nil {
			return nil, row, damaged(ref, err)
		}
		data := event.Shown()
		if arguments, ok := data["arguments"]; ok {
			data = value.Merge(data, map[string]any{"arguments": hideCredentials(arguments)})
		}
		size += meter.Size(data)
		events = append(events, Event{
			Seq: event.Seq, Type: event.Type(), Time: event.Time, Actor: event.Actor,
			Task: event.Task, Name: event.Name(), Execution: event.Execution, Data: masks.Fields(data),
		})
		if size >= pageBytes {
			break
		}
	}
	return events, row, nil
}

// masksOf returns the mask for everything in an instance up to row, or nil if it is not sealed.
func (e *Engine) masksOf(ctx context.Context, row record.Instance) (*mask.Mask, error) {
	if row.Key == nil {
		return nil, nil
	}
	in, err := e.read(ctx, row.Ref)
	if err != nil {
		return nil, err
	}
	return mask.New(in.state.Concealed), nil
}
