package api

import (
	"mime"
	"net/http"
	"reflect"
	"strconv"
	"time"

	"github.com/danielgtaylor/huma/v2"

	"github.com/light-workflow/light-workflow/api/client"
	"github.com/light-workflow/light-workflow/api/internal/auth"
	"github.com/light-workflow/light-workflow/api/internal/registry"
	"github.com/light-workflow/light-workflow/api/internal/wire"
	"github.com/light-workflow/light-workflow/internal/value"
)

var binaryContent = map[string]*huma.MediaType{"application/octet-stream": {Schema: &huma.Schema{Type: huma.TypeString, Format: "binary"}}}

func textParam(name, in string) *huma.Param {
	return &huma.Param{Name: name, In: in, Required: true, Schema: &huma.Schema{Type: huma.TypeString}}
}

func (h *Handler) addTaskFiles() {
	described := h.registry.Schemas.Schema(reflect.TypeFor[client.TaskFile](), true, "")

	h.registry.Route(registry.Route{Pattern: "POST /v1/tasks/{taskId}/files", Access: registry.Members, Serve: h.uploadFile, Doc: &huma.Operation{
		OperationID: "uploadFile", Summary: "Upload a file to a task, so that an answer can name it", Tags: []string{"workflow"},
		Parameters:  []*huma.Param{textParam("taskId", "path"), textParam("name", "query")},
		RequestBody: &huma.RequestBody{Description: "The file. Content-Type is kept as its type.", Required: true, Content: binaryContent},
		Responses:   map[string]*huma.Response{"200": {Description: "OK", Content: map[string]*huma.MediaType{"application/json": {Schema: described}}}},
	}})
	h.registry.Route(registry.Route{Pattern: "GET /v1/tasks/{taskId}/files/{fileId}", Access: registry.Members, Serve: h.downloadFile, Doc: &huma.Operation{
		OperationID: "downloadFile", Summary: "Download one of a task's files", Tags: []string{"workflow"},
		Parameters: []*huma.Param{textParam("taskId", "path"), textParam("fileId", "path")},
		Responses:  map[string]*huma.Response{"200": {Description: "The file, as an attachment.", Content: binaryContent}},
	}})
}

func (h *Handler) uploadFile(w http.ResponseWriter, r *http.Request, caller auth.Caller) error {
	file, err := h.config.Engine.AttachFile(r.Context(), caller.Principal, r.PathValue("taskId"), r.URL.Query().Get("name"), r.Header.Get("Content-Type"),
		func() ([]byte, error) { return wire.Read(w, r, h.config.Limits.FileBytes) })
	if err != nil {
		return err
	}
	wire.JSON(w, value.Encode(value.From(client.TaskFile(file))))
	return nil
}

func (h *Handler) downloadFile(w http.ResponseWriter, r *http.Request, caller auth.Caller) error {
	file, content, err := h.config.Engine.File(r.Context(), caller.Principal, r.PathValue("taskId"), r.PathValue("fileId"))
	if err != nil {
		return err
	}
	sendAttachment(w, file.Name, content)
	return nil
}

// sendAttachment never sends the type that the uploader claimed, so no browser takes a file for a page or a script of ours.
func sendAttachment(w http.ResponseWriter, name string, content []byte) {
	header := w.Header()
	header.Set("Content-Type", "application/octet-stream")
	header.Set("Content-Length", strconv.Itoa(len(content)))
	header.Set("Content-Disposition", mime.FormatMediaType("attachment", map[string]string{"filename": name}))
	header.Set("Content-Security-Policy", "sandbox; default-src 'none'")
	_ = http.NewResponseController(w).SetWriteDeadline(time.Now().Add(wire.Patience))
	_, _ = w.Write(content) //nolint:gosec // the headers above keep it from being rendered
}
