package machine

import (
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/value"
)

// answerHeadless ends an ask that has just been opened, in an instance that waits for no person.
//
// It can do only what its starter could have done by hand, so it is no way around an approval. A
// refusal faults the workflow at once: a catch that was written for a timeout must not take it for one.
func (d *decision) answerHeadless(x *Execution) {
	answer, refusal := d.headlessAnswer(x)
	if refusal != nil {
		d.fail(d.state.Open[root], raisedIn(x, refusal))
		return
	}
	starter := d.state.StartedBy.User
	d.concealAnswer(x, answer)
	d.emit(x, &taskAnswered{
		Value: answer, Comment: "No person answered: " + starter + " started this run headless.",
		Sensitive: x.sensitive(), Defaulted: d.state.Answers[x.Name()] == nil, Headless: true,
	})
	// The starter answers for it, or else a rule such as "not the one who answered before" would let them through.
	d.finish(x, Outcome{Output: value.Merge(x.Ask.outcome(answer).Output, map[string]any{"answeredBy": starter, "headless": true})})
}

func (d *decision) headlessAnswer(x *Execution) (any, *problem.Problem) {
	given := d.state.Answers[x.Name()]
	if barred := x.mayWork(d.state.StartedBy); barred != nil {
		return nil, problem.Authorization.New("a headless run answers only what its starter could: %s", barred.Detail)
	}
	if given == nil && x.Ask.Question.Default == nil {
		return nil, problem.Configuration.New("the run is headless, and task %s has no default and was given no answer", x.Name())
	}
	answer, misfit := d.checkAnswer(x, Answer{Act: Act{Who: d.state.StartedBy}, Value: given})
	if misfit != nil {
		return nil, problem.Validation.New("the headless answer to task %s is not valid: %s", x.Name(), misfit.Detail)
	}
	return answer, nil
}
