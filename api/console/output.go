package console

import (
	"slices"

	"github.com/light-workflow/light-workflow/api/client"
)

// mostLogPages bounds the calls that are made for one run's log.
const mostLogPages = 20

// output is what one run has left behind on a runner.
type output struct {
	// log is the end of what was read, and cut says that there is more before or after it.
	log       []client.LogChunk
	cut       bool
	artifacts []client.StoredArtifact
}

func (v *visit) readOutput(instanceID string, run int64) (*output, error) {
	o := &output{}
	params, bytes := client.GetLogsParams{InstanceID: instanceID, Execution: run}, 0
	for range mostLogPages {
		page, err := call(v, client.GetLogs, params)
		if err != nil {
			return nil, err
		}
		for _, chunk := range page.Items {
			o.log, bytes = append(o.log, chunk), bytes+len(chunk.Text)
		}
		for ; bytes > mostShown; o.log = o.log[1:] {
			o.cut, bytes = true, bytes-len(o.log[0].Text)
		}
		if params.Cursor = page.NextCursor; params.Cursor == "" {
			break
		}
	}
	o.cut = o.cut || params.Cursor != ""
	artifacts, err := call(v, client.ListArtifacts, client.InstanceParams{InstanceID: instanceID})
	o.artifacts = slices.DeleteFunc(artifacts.Items, func(a client.StoredArtifact) bool { return a.Execution != run })
	return o, err
}
