package client

import (
	"context"
	"fmt"
	"io"
	"net/http"
	"net/url"

	"github.com/light-workflow/light-workflow/internal/value"
)

// TaskFile describes a file that was uploaded to a task.
type TaskFile struct {
	ID     string `json:"id"`
	Name   string `json:"name"`
	Size   int    `json:"size"`
	Type   string `json:"type"`
	SHA256 string `json:"sha256"`
}

// UploadFile sends a file to a task in the mode file. Answer the task with the result's ID.
func (c *Client) UploadFile(ctx context.Context, taskID, name, mediaType string, content io.Reader) (file TaskFile, err error) {
	path := filesOf(taskID) + "?name=" + url.QueryEscape(name)
	response, err := c.send(ctx, http.MethodPost, path, http.Header{"Content-Type": {mediaType}}, content)
	if err != nil {
		return file, err
	}
	defer response.Body.Close()
	v, err := readJSON(response.Body)
	if err == nil {
		err = value.Into(v, &file)
	}
	if err != nil {
		return file, fmt.Errorf("the reply to an upload cannot be read: %w", err)
	}
	return file, nil
}

// DownloadFile writes one of a task's files to w.
func (c *Client) DownloadFile(ctx context.Context, taskID, fileID string, w io.Writer) error {
	return c.download(ctx, filesOf(taskID)+"/"+url.PathEscape(fileID), http.Header{}, w)
}

func filesOf(taskID string) string { return "/v1/tasks/" + url.PathEscape(taskID) + "/files" }
