package console

import (
	"cmp"
	"net/http"
	"slices"
	"strconv"
	"strings"

	"github.com/light-workflow/light-workflow/api/client"
	"github.com/light-workflow/light-workflow/api/console/internal/history"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/value"
)

const (
	// rowsAtOnce is the page of the timeline and of the events.
	rowsAtOnce = 200
	// mostRunEvents bounds the events that are shown of one run.
	mostRunEvents = 300
)

// inspection is an instance as it is, or as it was at one event.
type inspection struct {
	client.Instance
	// at is zero for the present.
	at      int64
	view    string
	history *history.History
	cut     bool
	outline *client.Outline
	// task is the JSON Pointer of the one that is shown beside the picture, run one of its runs, and runEvents that run's own.
	task      string
	run       *history.Run
	runEvents []client.Event
	// output is nil unless a runner has had that run.
	output *output
	events client.Page[client.Event]
}

func showInstance(v *visit) (err error) {
	in := &inspection{at: v.number("at"), view: v.query("view"), history: history.New()}
	params := client.GetInstanceParams{InstanceID: v.r.PathValue("instanceId"), At: in.at}
	if in.Instance, err = call(v, client.GetInstance, params); err != nil {
		return err
	}
	// The instance is worth seeing even where its definition is not the visitor's to read, or is gone.
	outline, err := call(v, client.GetOutline, client.GetDefinitionParams{Name: in.Name, Version: in.Version})
	if err == nil {
		in.outline = &outline
	} else if problem.From(err).Status >= http.StatusInternalServerError {
		return err
	}
	if !slices.Contains(in.views(), in.view) {
		in.view = in.views()[0]
	}
	if err := in.read(v); err != nil {
		return err
	}
	f := frame{title: in.Name, section: "/instances", source: path("instances", in.ID) + v.with()}
	if in.at == 0 && !in.cut {
		f.stream = streamOf(in.Instance, in.history.Seq)
	}
	return v.show(f, instancePage(v, in))
}

func (in *inspection) views() []string {
	if in.outline == nil {
		return []string{"timeline", "events", "data"}
	}
	return []string{"graph", "timeline", "events", "data"}
}

// read folds the history. The visitor chooses a run by its id, or the latest run of a task. If they
// have not, it is the one that failed or is waiting.
func (in *inspection) read(v *visit) (err error) {
	chosen := v.number("run")
	if chosen == 0 {
		in.task = cmp.Or(v.query("task"), in.standsAt())
	}
	in.cut, err = v.readEvents(in.ID, in.at, func(e client.Event) {
		in.history.Add(e)
		run := history.RunOf(e)
		if in.task != "" && e.Task == in.task && run == e.Seq {
			chosen, in.runEvents = run, nil
		}
		if run == chosen && chosen != 0 {
			// Of too many, the last is kept as well, since it has the outcome.
			in.runEvents = append(in.runEvents[:min(len(in.runEvents), mostRunEvents)], e)
		}
	})
	if in.run = in.history.Run(chosen); in.run != nil {
		in.task = in.run.Task
	}
	if err == nil && in.recorded("runner") != nil {
		in.output, err = v.readOutput(in.ID, chosen)
	}
	if err != nil || in.view != "events" {
		return err
	}
	paging := client.Paging{Limit: rowsAtOnce, Cursor: v.query("cursor")}
	in.events, err = call(v, client.GetEvents, client.GetEventsParams{InstanceID: in.ID, Paging: paging})
	return err
}

func (in *inspection) standsAt() string {
	if in.Error != nil {
		return in.Error.Instance
	}
	if i := slices.IndexFunc(in.WaitingOn, func(wait client.Wait) bool { return wait.Task != "" }); i >= 0 {
		return in.WaitingOn[i].Task
	}
	return ""
}

// recorded is the last value that the chosen run's events have under key.
func (in *inspection) recorded(key string) any {
	for _, e := range slices.Backward(in.runEvents) {
		if v := e.Data[key]; v != nil && strings.HasPrefix(e.Type, "task.") {
			return v
		}
	}
	return nil
}

// neighbours are the runs of the chosen run's task that came before and after it. Either may be nil.
func (in *inspection) neighbours() (before, after *history.Run) {
	for _, run := range in.history.Runs {
		if run.Task == in.run.Task && run.ID < in.run.ID {
			before = run
		} else if run.Task == in.run.Task && run.ID > in.run.ID {
			return before, run
		}
	}
	return before, nil
}

// timeline is one page of the runs, and the cursor of the next.
func (in *inspection) timeline(v *visit) (runs []*history.Run, next string) {
	all := in.history.Nested()
	from := int(min(v.number("cursor"), int64(len(all))))
	if from+rowsAtOnce < len(all) {
		return all[from : from+rowsAtOnce], strconv.Itoa(from + rowsAtOnce)
	}
	return all[from:], ""
}

// span places a run's bar between the instance's start and its last event. An open run reaches the end.
func (in *inspection) span(run *history.Run) (x, width string) {
	const thinnest = 0.01
	whole := max(in.history.Time.Sub(in.StartedAt).Seconds(), 1e-6)
	from := min(max(run.Began.Sub(in.StartedAt).Seconds()/whole, 0), 1-thinnest)
	to := cmp.Or(run.Ended, in.history.Time).Sub(in.StartedAt).Seconds() / whole
	return percent(from, 1), percent(max(to-from, thinnest), 1)
}

func (v *visit) toRun(run *history.Run) string {
	return v.with("run", strconv.FormatInt(run.ID, 10), "task", "")
}

func (v *visit) toEvent(seq int64) string {
	return v.with("at", strconv.FormatInt(seq, 10), "view", "data", "cursor", "")
}

// waitLink leads to what is waited for, if that has a page.
func waitLink(wait client.Wait) string {
	if page := map[string]string{"ask": "tasks", "workflow": "instances"}[wait.Kind]; page != "" && wait.ID != "" {
		return path(page, wait.ID)
	}
	return ""
}

func controlInstance(v *visit) (err error) {
	params := client.InstanceParams{InstanceID: v.r.PathValue("instanceId")}
	switch action := v.r.PathValue("action"); action {
	case "cancel":
		_, err = call(v, client.CancelInstance, params)
	case "suspend":
		_, err = call(v, client.SuspendInstance, params)
	case "resume":
		_, err = call(v, client.ResumeInstance, params)
	case "retry":
		err = v.retry(params.InstanceID)
	default:
		return problem.NotFound("an instance has no action %.50q", action)
	}
	if v.refusal = problem.As(err); err != nil {
		return showInstance(v)
	}
	return v.goTo(path("instances", params.InstanceID))
}

func (v *visit) retry(id string) (err error) {
	params := client.RetryInstanceParams{InstanceID: id, Version: strings.TrimSpace(v.text("version"))}
	if text := strings.TrimSpace(v.text("input")); text != "" {
		if params.Input, err = value.Decode([]byte(text)); err != nil {
			return problem.Invalid("the corrected input is not JSON: %v", err)
		}
	}
	_, err = call(v, client.RetryInstance, params)
	return err
}
