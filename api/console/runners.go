package console

import (
	"github.com/light-workflow/light-workflow/api/client"
	"github.com/light-workflow/light-workflow/internal/problem"
)

func showRunners(v *visit) error {
	runners, err := call(v, client.ListRunners, v.paging())
	if err != nil {
		return err
	}
	return v.show(frame{title: "Runners", section: "/runners", source: "/runners"}, runnersPage(v, runners))
}

func controlRunner(v *visit) error {
	operation, known := map[string]client.Operation[client.RunnerParams, client.Runner]{
		"drain": client.DrainRunner, "quarantine": client.QuarantineRunner, "release": client.ReleaseRunner,
	}[v.r.PathValue("action")]
	if !known {
		return problem.NotFound("a runner has no action %.50q", v.r.PathValue("action"))
	}
	_, err := call(v, operation, client.RunnerParams{Name: v.r.PathValue("name")})
	if v.refusal = problem.As(err); err != nil {
		return showRunners(v)
	}
	return v.goTo("/runners")
}
