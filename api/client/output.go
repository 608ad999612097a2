package client

import (
	"context"
	"io"
	"net/http"
	"net/url"
	"time"
)

// The operations on what an instance's tasks have left behind on runners.
var (
	GetLogs = Operation[GetLogsParams, Page[LogChunk]]{
		"workflow.getLogs", "GET /v1/instances/{instanceId}/logs", "Read what an instance's processes have written so far"}
	ListArtifacts = Operation[InstanceParams, Page[StoredArtifact]]{
		"workflow.listArtifacts", "GET /v1/instances/{instanceId}/artifacts", "List the files that an instance's tasks have stored"}
)

// GetLogsParams are the params of GetLogs.
type GetLogsParams struct {
	Paging
	InstanceID string `json:"instanceId"`
	Execution  int64  `json:"execution,omitempty" minimum:"1" doc:"Only this run of one task, as its events name it."`
	After      int64  `json:"after,omitempty" minimum:"0" doc:"Only chunks whose id is above this."`
}

// LogChunk is a piece of what a process wrote, with secrets masked.
type LogChunk struct {
	ID        int64     `json:"id"`
	Execution int64     `json:"execution"`
	Attempt   int       `json:"attempt"`
	Stream    string    `json:"stream" enum:"stdout,stderr"`
	Text      string    `json:"text"`
	Time      time.Time `json:"time"`
}

// StoredArtifact describes a file that a task has stored.
type StoredArtifact struct {
	ID        string    `json:"id"`
	Execution int64     `json:"execution"`
	Name      string    `json:"name"`
	Size      int       `json:"size"`
	SHA256    string    `json:"sha256"`
	CreatedAt time.Time `json:"createdAt"`
}

// DownloadArtifact writes one of an instance's artifacts to w.
func (c *Client) DownloadArtifact(ctx context.Context, instanceID, artifactID string, w io.Writer) error {
	return c.download(ctx, "/v1/instances/"+url.PathEscape(instanceID)+"/artifacts/"+url.PathEscape(artifactID), http.Header{}, w)
}

func (c *Client) download(ctx context.Context, path string, header http.Header, w io.Writer) error {
	response, err := c.send(ctx, http.MethodGet, path, header, nil)
	if err != nil {
		return err
	}
	defer response.Body.Close()
	_, err = io.Copy(w, response.Body)
	return err
}
