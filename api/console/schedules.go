package console

import (
	"github.com/light-workflow/light-workflow/api/client"
	"github.com/light-workflow/light-workflow/internal/problem"
)

type scheduled struct {
	client.Schedule
	results results
}

func showSchedules(v *visit) error {
	page, err := call(v, client.ListSchedules, client.ListSchedulesParams{Paging: v.cardsPage()})
	if err != nil {
		return err
	}
	schedules := client.Page[scheduled]{NextCursor: page.NextCursor}
	for _, schedule := range page.Items {
		instances, err := call(v, client.ListInstances, client.ListInstancesParams{Name: schedule.Name, Paging: client.Paging{Limit: charted}})
		if err != nil {
			return err
		}
		s := scheduled{Schedule: schedule}
		for _, instance := range instances.Items {
			if instance.Ended() {
				s.results.add(instance.ID, instance.Status, instance.StartedAt, instance.EndedAt.Sub(instance.StartedAt))
			}
		}
		schedules.Items = append(schedules.Items, s)
	}
	return v.show(frame{title: "Schedules", section: "/schedules", source: "/schedules"}, schedulesPage(v, schedules))
}

func controlSchedule(v *visit) (err error) {
	params, next := client.ScheduleParams{Name: v.r.PathValue("name")}, "/schedules"
	switch action := v.r.PathValue("action"); action {
	case "pause":
		_, err = call(v, client.PauseSchedule, params)
	case "resume":
		_, err = call(v, client.ResumeSchedule, params)
	case "run":
		var instance client.Instance
		instance, err = call(v, client.RunSchedule, params)
		next = path("instances", instance.ID)
	default:
		return problem.NotFound("a schedule has no action %.50q", action)
	}
	if v.refusal = problem.As(err); err != nil {
		return showSchedules(v)
	}
	return v.goTo(next)
}
