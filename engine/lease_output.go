package engine

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"io/fs"
	"slices"
	"time"

	"github.com/google/uuid"

	"github.com/light-workflow/light-workflow/internal/lease"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/record"
)

// maxArtifactName bounds an artifact's path.
const maxArtifactName = 512

// AppendLog stores a piece of what a leased task wrote.
func (e *Engine) AppendLog(ctx context.Context, h Held, chunk record.LogChunk) error {
	err := e.store.PutLog(ctx, h.row, chunk)
	if errors.Is(err, record.ErrNotFound) {
		return problem.Limit("the lease has ended, or its log has no room for %d more bytes", len(chunk.Text))
	}
	return err
}

// Logs returns at most limit of an instance's chunks above after: all, or those of one execution.
func (e *Engine) Logs(ctx context.Context, row record.Instance, execution, after int64, limit int) ([]record.LogChunk, error) {
	masks, err := e.masksOf(ctx, row)
	if err != nil {
		return nil, err
	}
	chunks, err := e.store.Logs(ctx, row.Ref, execution, after, limit)
	for i := range chunks {
		chunks[i].Text = masks.Text(chunks[i].Text)
	}
	return chunks, err
}

// PutArtifact stores a file that the task has declared. read is given the most that it may return.
func (e *Engine) PutArtifact(ctx context.Context, h Held, name string, read func(limit int) ([]byte, error)) error {
	in, err := e.read(ctx, h.row.Ref)
	if err != nil {
		return err
	}
	id, x := holderOf(h.row).Lease, in.state.Open[h.row.Execution]
	if x == nil || !x.Placed() {
		return lease.Stale(id)
	}
	grant := x.Placement.Grant
	if len(name) > maxArtifactName || !fs.ValidPath(name) || !matchesFile(grant.Artifacts, name) {
		return problem.Invalid("%.200q is not a path of at most %d bytes that the task's artifacts declare", name, maxArtifactName)
	}
	content, err := read(grant.Limits.ArtifactsMiB << 20)
	if err != nil {
		return err
	}
	sum := sha256.Sum256(content)
	err = e.store.PutArtifact(ctx, h.row, record.Artifact{
		ID: uuid.NewSHA1(h.row.ID, []byte(id.String()+" "+name)), Execution: id.Execution, Attempt: id.Attempt,
		Name: name, Size: len(content), SHA256: hex.EncodeToString(sum[:]), CreatedAt: time.Now().UTC(),
	}, content)
	if errors.Is(err, record.ErrNotFound) {
		return problem.Limit("with %s, the task's artifacts pass the limit of %d MiB", name, grant.Limits.ArtifactsMiB)
	}
	return err
}

// RestoredArtifact returns one of the artifacts that a lease begins with.
func (e *Engine) RestoredArtifact(ctx context.Context, h Held, artifactID string) ([]byte, error) {
	in, err := e.load(ctx, h.row.Ref)
	if err != nil {
		return nil, err
	}
	x := in.state.Open[h.row.Execution]
	if x == nil || !slices.ContainsFunc(in.restored(x), func(a lease.Artifact) bool { return a.ID == artifactID }) {
		return nil, problem.NotFound("the lease's task does not restore the artifact %.80q", artifactID)
	}
	return e.ArtifactContent(ctx, h.row.Ref, artifactID)
}

// Artifacts describes what an instance's tasks have stored.
func (e *Engine) Artifacts(ctx context.Context, row record.Instance) ([]record.Artifact, error) {
	masks, err := e.masksOf(ctx, row)
	if err != nil {
		return nil, err
	}
	artifacts, err := e.store.Artifacts(ctx, row.Ref, 0)
	for i := range artifacts {
		artifacts[i].Name = masks.Text(artifacts[i].Name)
	}
	return artifacts, err
}

// ArtifactContent returns an artifact as it was stored. Nothing in it is masked.
func (e *Engine) ArtifactContent(ctx context.Context, ref record.Ref, artifactID string) ([]byte, error) {
	id, _ := uuid.Parse(artifactID) // what is no id is not found
	content, err := e.store.ArtifactContent(ctx, ref, id)
	if errors.Is(err, record.ErrNotFound) {
		return nil, problem.NotFound("instance %s has no artifact %.80q", ref.ID, artifactID)
	}
	return content, err
}
