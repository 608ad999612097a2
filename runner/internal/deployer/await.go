package deployer

import (
	"context"
	"fmt"
	"time"

	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/runner/internal/deployer/manifest"
)

const (
	firstPause, longestPause = 50 * time.Millisecond, 2 * time.Second

	missing = "it is not in the cluster"
)

// awaitRollout keeps each resource's state in the response, where plan has put them in the same order.
func (d *deployment) awaitRollout(ctx context.Context, resources []manifest.Resource) error {
	return d.await(ctx, func() (pending string, _ error) {
		for i, r := range resources {
			s := &d.response.Resources[i]
			if s.State == manifest.Ready {
				continue
			}
			live, err := d.namespace.Get(ctx, r)
			if err != nil {
				return "", err
			}
			if s.State, s.Reason = manifest.Failed, missing; live != nil {
				s.State, s.Reason = manifest.Rollout(live, d.ReadyConditions[r.Kind()])
			}
			switch s.State {
			case manifest.Failed:
				failure := problem.Runtime.New("the rollout of %s has failed: %s", r, s.Reason)
				failure.Title = "rollout_failed"
				return "", failure
			case manifest.Progressing:
				pending = fmt.Sprintf("%s has not rolled out: %s", r, s.Reason)
			}
		}
		return pending, nil
	})
}

func (d *deployment) awaitGone(ctx context.Context) error {
	return d.await(ctx, func() (string, error) {
		left, err := d.owned(ctx)
		if len(left) == 0 {
			return "", err
		}
		return left[0].String() + " is still there", nil
	})
}

// await looks until nothing is pending. A cluster that is briefly out of reach does not end the wait.
func (d *deployment) await(ctx context.Context, look func() (pending string, err error)) error {
	deadline := time.After(time.Duration(d.request.Options.TimeoutSeconds) * time.Second)
	for pause := firstPause; ; pause = min(2*pause, longestPause) {
		pending, err := look()
		if p := problem.As(err); p != nil && p.Transient() {
			pending = p.Detail
		} else if err != nil || pending == "" {
			return err
		}
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-deadline:
			failure := problem.Timeout.New("after %d s, %s", d.request.Options.TimeoutSeconds, pending)
			failure.Title = "rollout_timeout"
			return failure
		case <-time.After(pause):
		}
	}
}
