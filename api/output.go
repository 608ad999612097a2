package api

import (
	"cmp"
	"context"
	"net/http"
	"path"
	"strconv"

	"github.com/danielgtaylor/huma/v2"

	"github.com/light-workflow/light-workflow/api/client"
	"github.com/light-workflow/light-workflow/api/internal/auth"
	"github.com/light-workflow/light-workflow/api/internal/registry"
	"github.com/light-workflow/light-workflow/api/internal/wire"
	"github.com/light-workflow/light-workflow/engine"
	"github.com/light-workflow/light-workflow/internal/identity"
	"github.com/light-workflow/light-workflow/internal/record"
)

// maxChunks keeps a page of logs to a few MiB.
const maxChunks = 100

func (h *Handler) addOutput() {
	registry.Handle(h.registry, client.GetLogs, registry.Members, h.getLogs)
	registry.Handle(h.registry, client.ListArtifacts, registry.Members, h.listArtifacts)

	file := map[string]*huma.Response{"200": {Description: "The file, as an attachment.", Content: binaryContent}}
	session := textParam(client.SessionHeader, "header")
	h.registry.Route(registry.Route{Pattern: "GET /v1/instances/{instanceId}/artifacts/{artifactId}", Access: registry.Members, Serve: h.downloadArtifact, Doc: &huma.Operation{
		OperationID: "downloadArtifact", Summary: "Download one of an instance's artifacts", Tags: []string{"workflow"},
		Parameters: []*huma.Param{textParam("instanceId", "path"), textParam("artifactId", "path")}, Responses: file,
	}})
	h.registry.Route(registry.Route{Pattern: "POST /v1/runner/task/{leaseId}/artifacts", Access: registry.Runners, Serve: h.uploadArtifact, Doc: &huma.Operation{
		OperationID: "uploadArtifact", Summary: "Store a file that the lease's task has declared", Tags: []string{"lease"},
		Parameters:  []*huma.Param{textParam("leaseId", "path"), textParam("name", "query"), session},
		RequestBody: &huma.RequestBody{Required: true, Content: binaryContent}, Responses: map[string]*huma.Response{"200": {Description: "OK"}},
	}})
	h.registry.Route(registry.Route{Pattern: "GET /v1/runner/task/{leaseId}/artifacts/{artifactId}", Access: registry.Runners, Serve: h.restoreArtifact, Doc: &huma.Operation{
		OperationID: "restoreArtifact", Summary: "Download an artifact that the lease begins with", Tags: []string{"lease"},
		Parameters: []*huma.Param{textParam("leaseId", "path"), textParam("artifactId", "path"), session}, Responses: file,
	}})
}

func (h *Handler) getLogs(ctx context.Context, who identity.Principal, p client.GetLogsParams) (page client.Page[client.LogChunk], err error) {
	row, err := h.visible(ctx, who, p.InstanceID)
	if err != nil {
		return page, err
	}
	if p.Cursor != "" {
		if p.After, err = strconv.ParseInt(p.Cursor, 10, 64); err != nil {
			return page, registry.Invalid("cursor", "is not one of this list's: pass a nextCursor as it came")
		}
	}
	limit := min(cmp.Or(p.Limit, maxChunks), maxChunks)
	var chunks record.Page[record.LogChunk]
	if chunks.Items, err = h.config.Engine.Logs(ctx, row, p.Execution, p.After, limit+1); len(chunks.Items) > limit {
		chunks.Items, chunks.NextCursor = chunks.Items[:limit], strconv.FormatInt(chunks.Items[limit-1].ID, 10)
	}
	return pageOf(chunks, func(c record.LogChunk) client.LogChunk {
		return client.LogChunk{ID: c.ID, Execution: c.Execution, Attempt: c.Attempt, Stream: c.Stream, Text: c.Text, Time: c.Time.UTC()}
	}), err
}

func (h *Handler) listArtifacts(ctx context.Context, who identity.Principal, p client.InstanceParams) (client.Page[client.StoredArtifact], error) {
	var stored record.Page[record.Artifact]
	row, err := h.visible(ctx, who, p.InstanceID)
	if err == nil {
		stored.Items, err = h.config.Engine.Artifacts(ctx, row)
	}
	return pageOf(stored, func(a record.Artifact) client.StoredArtifact {
		return client.StoredArtifact{ID: a.ID.String(), Execution: a.Execution, Name: a.Name, Size: a.Size, SHA256: a.SHA256, CreatedAt: a.CreatedAt}
	}), err
}

func (h *Handler) downloadArtifact(w http.ResponseWriter, r *http.Request, caller auth.Caller) error {
	row, err := h.visible(r.Context(), caller.Principal, r.PathValue("instanceId"))
	if err != nil {
		return err
	}
	name := r.PathValue("artifactId")
	content, err := h.config.Engine.ArtifactContent(r.Context(), row.Ref, name)
	if err != nil {
		return err
	}
	artifacts, err := h.config.Engine.Artifacts(r.Context(), row)
	if err != nil {
		return err
	}
	for _, a := range artifacts {
		if a.ID.String() == r.PathValue("artifactId") {
			name = path.Base(a.Name)
		}
	}
	sendAttachment(w, name, content)
	return nil
}

func leaseOf(r *http.Request) client.LeaseParams {
	return client.LeaseParams{SessionParams: client.SessionParams{Session: r.Header.Get(client.SessionHeader)}, LeaseID: r.PathValue("leaseId")}
}

func (h *Handler) uploadArtifact(w http.ResponseWriter, r *http.Request, caller auth.Caller) error {
	return h.underLease(r.Context(), caller.Principal, leaseOf(r), func(held engine.Held) error {
		return h.config.Engine.PutArtifact(r.Context(), held, r.URL.Query().Get("name"), func(limit int) ([]byte, error) { return wire.Read(w, r, limit) })
	})
}

func (h *Handler) restoreArtifact(w http.ResponseWriter, r *http.Request, caller auth.Caller) error {
	return h.underLease(r.Context(), caller.Principal, leaseOf(r), func(held engine.Held) error {
		content, err := h.config.Engine.RestoredArtifact(r.Context(), held, r.PathValue("artifactId"))
		if err == nil {
			sendAttachment(w, r.PathValue("artifactId"), content)
		}
		return err
	})
}
