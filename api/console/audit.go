package console

import "github.com/light-workflow/light-workflow/api/client"

func showAudit(v *visit) error {
	entries, err := call(v, client.ListAudit, client.ListAuditParams{
		Actor: v.query("actor"), Action: v.query("action"), Subject: v.query("subject"), Paging: v.paging(),
	})
	if err != nil {
		return err
	}
	return v.show(frame{title: "Audit log", section: "/audit"}, auditPage(v, entries))
}
