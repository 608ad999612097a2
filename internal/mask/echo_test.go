package mask

import (
	"testing"

	"github.com/light-workflow/light-workflow/internal/problem"
)

func TestAnEchoIsHiddenThoughTheDetailCutsItShort(t *testing.T) {
	t.Parallel()
	ctx, echoes := WatchEchoes(t.Context())
	EchoesOf(ctx).Add("a-long-access-token")
	EchoesOf(ctx).Add("got")
	if p := echoes.Problem(problem.Runtime.New("got a-long-access-token and a-long-access-t")); p.Detail != "got *** and ***" {
		t.Error(p.Detail)
	}
}
