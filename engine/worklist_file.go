package engine

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"mime"
	"net/http"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/google/uuid"

	"github.com/light-workflow/light-workflow/engine/machine"
	"github.com/light-workflow/light-workflow/internal/ask"
	"github.com/light-workflow/light-workflow/internal/identity"
	"github.com/light-workflow/light-workflow/internal/problem"
)

const maxFileNameBytes = 255

// AttachFile uploads a file to a task, so that an answer can name it. read is called only for
// someone who may see the task.
func (e *Engine) AttachFile(ctx context.Context, who identity.Principal, taskID, name, mediaType string, read func() ([]byte, error)) (ask.File, error) {
	t, err := e.visibleTask(ctx, who, taskID)
	if err != nil {
		return ask.File{}, err
	}
	mediaType, _, err = mime.ParseMediaType(cmp.Or(mediaType, "application/octet-stream"))
	switch {
	case err != nil || !strings.Contains(mediaType, "/") || len(mediaType) > maxFileNameBytes:
		return ask.File{}, ask.Misfit("Content-Type", "must be a media type, such as application/pdf")
	case !isFileName(name):
		return ask.File{}, ask.Misfit("name", "must be a file's name of at most 255 bytes, without a folder or control characters")
	}
	content, err := read()
	if err != nil {
		return ask.File{}, err
	}
	if limit := e.config.Limits.FileBytes; len(content) > limit {
		return ask.File{}, problem.Limit("the file has %d bytes, and the limit is %d", len(content), limit)
	}
	id, sum := uuid.New(), sha256.Sum256(content)
	file := ask.File{ID: id.String(), Name: name, Size: len(content), Type: mediaType, SHA256: hex.EncodeToString(sum[:])}

	// The content goes first, so that history never names a file that is not there.
	if err := e.store.PutFile(ctx, t.row.TaskRef, id, content); err != nil {
		return ask.File{}, err
	}
	_, err = e.command(ctx, t.row.Ref, machine.Attach{Act: e.actOf(who, t), File: file})
	if refusal := problem.As(err); refusal != nil && refusal.Status < http.StatusInternalServerError {
		if err := e.store.DeleteFile(context.WithoutCancel(ctx), t.row.TaskRef, id); err != nil {
			e.log.Warn("could not remove a refused upload", "task", t.ID, "file", id, "error", err)
		}
	}
	return file, err
}

// isFileName also refuses the characters that make a name read as another, since people judge a file by it.
func isFileName(name string) bool {
	return strings.Trim(name, ". ") != "" && len(name) <= maxFileNameBytes && utf8.ValidString(name) &&
		!strings.ContainsFunc(name, func(r rune) bool {
			return r == '/' || r == '\\' || unicode.In(r, unicode.Cc, unicode.Bidi_Control)
		})
}

// File returns an upload to someone who may see its task. That of a sensitive ask is only for whoever uploaded it.
func (e *Engine) File(ctx context.Context, who identity.Principal, taskID, fileID string) (ask.File, []byte, error) {
	t, err := e.visibleTask(ctx, who, taskID)
	if err != nil {
		return ask.File{}, nil, err
	}
	for _, step := range t.trail {
		if step.File == nil || step.File.ID != fileID {
			continue
		}
		if t.Sensitive && step.Actor != who.User {
			return ask.File{}, nil, problem.Forbidden("task %s is sensitive, so its file is only for whoever uploaded it", t.Name)
		}
		id, idErr := uuid.Parse(fileID)
		content, err := e.store.File(ctx, t.row.TaskRef, id)
		return *step.File, content, errors.Join(idErr, err)
	}
	return ask.File{}, nil, problem.NotFound("task %s has no file %.100q", t.ID, fileID)
}
