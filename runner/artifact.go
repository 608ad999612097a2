package runner

import (
	"bytes"
	"context"
	"crypto/sha256"
	"encoding/hex"

	"github.com/light-workflow/light-workflow/api/client"
	"github.com/light-workflow/light-workflow/internal/lease"
	"github.com/light-workflow/light-workflow/runner/internal/job"
)

func (w *work) restoreArtifacts(j *job.Job) error {
	for _, a := range w.lease.Restore {
		var content bytes.Buffer
		err := w.underLease(func(ctx context.Context, p client.LeaseParams) error {
			content.Reset()
			return w.client.RestoreArtifact(ctx, p, a.ID, &content)
		})
		if sum := sha256.Sum256(content.Bytes()); err == nil && hex.EncodeToString(sum[:]) != a.SHA256 {
			return lease.ArtifactInvalid.New("%s does not have the SHA-256 that history records", a.Name)
		}
		if err == nil {
			err = j.Workspace.Write(a.Name, content.Bytes())
		}
		if err != nil {
			return lease.ArtifactInvalid.New("%s could not be restored: %v", a.Name, err)
		}
	}
	return nil
}

// storeArtifacts uploads what the task has declared. Of a task that failed it keeps whatever is there,
// such as the report of its tests.
func (w *work) storeArtifacts(j *job.Job, failed bool) error {
	room, stored := j.Lease.Grant.Limits.ArtifactsMiB<<20, map[string]bool{}
	for _, pattern := range j.Lease.Grant.Artifacts {
		names, err := j.Workspace.Match(pattern)
		for i := 0; err == nil && i < len(names); i++ {
			if stored[names[i]] {
				continue
			}
			var content []byte
			if content, err = j.Workspace.Read(names[i], room); err == nil {
				room, stored[names[i]] = room-len(content), true
				err = w.underLease(func(ctx context.Context, p client.LeaseParams) error {
					return w.client.UploadArtifact(ctx, p, names[i], content)
				})
			}
		}
		if err != nil && !failed {
			return lease.ArtifactInvalid.New("the artifact %s could not be stored: %v", pattern, err)
		}
	}
	return nil
}
