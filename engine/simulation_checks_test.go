package engine_test

import (
	"reflect"
	"slices"
	"time"

	"github.com/light-workflow/light-workflow/engine"
	"github.com/light-workflow/light-workflow/internal/record"
)

// checkViews compares each instance's row and tasks with its log, folded from the start.
func (s *simulation) checkViews() {
	for _, stored := range s.db.all() {
		row, tasks, err := s.auditor.Views(s.t.Context(), stored.Instance.Ref)
		if err != nil || !reflect.DeepEqual(row, stored.Instance) || !reflect.DeepEqual(tasks, stored.tasks) {
			s.t.Errorf("a view differs from its log (%v):\n%+v %+v\n%+v %+v", err, stored.Instance, stored.tasks, row, tasks)
		}
	}
}

// checkEnds waits for everything to end, and then holds the engine to its promises.
func (s *simulation) checkEnds() {
	unended := func(in simulatedInstance) bool { return !in.Instance.Status.Ended() || in.Instance.Owner != "" }
	for slices.ContainsFunc(s.db.all(), unended) && s.now() < 2*patience {
		s.dawdle(time.Second)
	}
	s.checkViews()
	stored := s.db.all()
	if want := len(s.started) + 1; len(stored) != want {
		s.t.Errorf("there are %d instances, and with the child there should be %d", len(stored), want)
	}
	for _, ref := range s.started {
		if !slices.ContainsFunc(stored, func(in simulatedInstance) bool { return in.Instance.Ref == ref }) {
			s.t.Errorf("instance %s was accepted, and is lost", ref.ID)
		}
	}
	for _, in := range stored {
		row := in.Instance
		if promised := s.ends[row.Ref]; unended(in) || promised != "" && row.Status != promised {
			s.t.Errorf("%s %s is %s and owned by %q; it was promised to be %q", row.Name, row.Version, row.Status, row.Owner, promised)
			continue
		}
		if row.Name != "test.generated" && s.ends[row.Ref] == "" && row.Status != record.Completed {
			s.t.Errorf("%s is %s", row.Name, row.Status)
		}
		s.checkHistory(row.Ref)
	}
}

// checkNothingHeld is for when all instances have ended. A late job may still have a node look at one.
func (s *simulation) checkNothingHeld() {
	s.background.Wait()
	for _, n := range s.joined {
		for giveUp := s.now() + time.Minute; n.Held() != 0; s.dawdle(time.Second) {
			if s.now() > giveUp {
				s.t.Errorf("%s has nothing to do, and holds %d drivers, seats and calls", n.name, n.Held())
				break
			}
		}
	}
}

// checkHistory wants one outcome for each task, and each answer that was accepted.
func (s *simulation) checkHistory(ref record.Ref) {
	outcomes, answers := map[int64]int{}, map[int64]string{}
	err := s.auditor.Follow(s.t.Context(), ref, 0, func(events []engine.Event) error {
		for _, e := range events {
			switch e.Type {
			case "task.started":
				outcomes[e.Execution] = 0
				if replaced, ok := e.Data["replaces"].(int); ok {
					outcomes[int64(replaced)]++
				}
			case "task.completed", "task.faulted", "task.cancelled":
				outcomes[e.Execution]++
			case "task.reopened": // a retry takes an outcome back
				outcomes[e.Execution]--
			case "task.answered":
				answers[e.Execution] += e.Actor
			}
		}
		return nil
	})
	if err != nil {
		s.t.Error(err)
	}
	for execution, count := range outcomes {
		if count != 1 {
			s.t.Errorf("execution %d of %s has %d outcomes", execution, ref.ID, count)
		}
		if told := s.answers[record.TaskRef{Ref: ref, Execution: execution}]; told != answers[execution] {
			s.t.Errorf("execution %d of %s was answered by %q, and the answer of %q was accepted", execution, ref.ID, answers[execution], told)
		}
	}
}
