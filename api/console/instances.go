package console

import (
	"strings"

	"github.com/google/uuid"

	"github.com/light-workflow/light-workflow/api/client"
)

var instanceStatuses = []string{"pending", "running", "waiting", "suspended", "completed", "faulted", "cancelled"}

// showInstances takes the search for an instance's id if there is such an instance, and else for a correlation id.
func showInstances(v *visit) error {
	sought := strings.TrimSpace(v.query("q"))
	if uuid.Validate(sought) == nil {
		if found, err := call(v, client.GetInstance, client.GetInstanceParams{InstanceID: sought}); err == nil {
			return v.goTo(path("instances", found.ID))
		}
	}
	instances, err := call(v, client.ListInstances, client.ListInstancesParams{
		Name: v.query("name"), Status: v.query("status"), StartedBy: v.query("startedBy"), CorrelationID: sought, Paging: v.paging(),
	})
	if err != nil {
		return err
	}
	definitions, err := call(v, client.ListDefinitions, client.ListDefinitionsParams{Paging: client.Paging{Limit: 1000}})
	if err != nil {
		return err
	}
	return v.show(frame{title: "Instances", section: "/instances"}, instancesPage(v, instances, definitions.Items))
}
