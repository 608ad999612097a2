package repository

import (
	"context"
	"errors"
	"maps"
	"slices"

	"github.com/go-git/go-git/v5/plumbing"
	"github.com/go-git/go-git/v5/plumbing/format/packfile"
	"github.com/go-git/go-git/v5/plumbing/protocol/packp"
	"github.com/go-git/go-git/v5/plumbing/protocol/packp/capability"
	"github.com/go-git/go-git/v5/plumbing/storer"
	"github.com/go-git/go-git/v5/plumbing/transport"
	githttp "github.com/go-git/go-git/v5/plumbing/transport/http"
	"github.com/go-git/go-git/v5/storage/memory"

	"github.com/light-workflow/light-workflow/internal/problem"
)

// maxFetched bounds the objects of one fetch, unpacked.
const maxFetched = 256 << 20

// fetch speaks the protocol by itself, since go-git's Clone takes its HTTP client from a global.
func (s Source) fetch(ctx context.Context) (storer.EncodedObjectStorer, plumbing.Hash, error) {
	objects := &boundedStorage{Storage: memory.NewStorage()}
	id, err := s.fetchInto(ctx, objects)
	switch {
	case err == nil || problem.As(err) != nil:
	case errors.Is(err, transport.ErrAuthenticationRequired), errors.Is(err, transport.ErrAuthorizationFailed):
		err = problem.Authentication.New("%s did not accept the runner: check the repository's tokenFile", s.URL)
	case errors.Is(err, transport.ErrRepositoryNotFound), errors.Is(err, transport.ErrEmptyRemoteRepository):
		err = problem.Validation.New("the repository %s does not exist, or is empty", s.URL)
	default:
		err = problem.Connection("could not fetch %s: %.300v", s.URL, err)
	}
	return objects, id, err
}

func (s Source) fetchInto(ctx context.Context, objects storer.Storer) (id plumbing.Hash, _ error) {
	endpoint, err := transport.NewEndpoint(s.URL.String())
	if err != nil {
		return id, err
	}
	var auth transport.AuthMethod
	if s.Token != "" {
		auth = &githttp.BasicAuth{Username: s.Username, Password: s.Token}
	}
	session, err := githttp.NewClient(s.HTTP).NewUploadPackSession(endpoint, auth)
	if err != nil {
		return id, err
	}
	defer session.Close()
	offer, err := session.AdvertisedReferencesContext(ctx)
	if err != nil {
		return id, err
	}
	refs, err := offer.AllReferences()
	if err != nil {
		return id, err
	}
	if id, err = s.resolve(refs); err != nil {
		return id, err
	}
	request, err := requestFor(id, offer)
	if err != nil {
		return id, err
	}
	pack, err := session.UploadPack(ctx, request)
	if err != nil {
		return id, err
	}
	defer pack.Close()
	return id, packfile.UpdateObjectStorage(objects, pack)
}

// requestFor asks for the one commit, or for all history if the server hands out only the tips.
func requestFor(id plumbing.Hash, offer *packp.AdvRefs) (*packp.UploadPackRequest, error) {
	request, tips := packp.NewUploadPackRequest(), slices.Collect(maps.Values(offer.References))
	if !slices.Contains(tips, id) && !offer.Capabilities.Supports(capability.AllowReachableSHA1InWant) {
		request.Wants = tips
		return request, nil
	}
	request.Wants = []plumbing.Hash{id}
	if !offer.Capabilities.Supports(capability.Shallow) {
		return request, nil
	}
	request.Depth = packp.DepthCommits(1)
	return request, request.Capabilities.Set(capability.Shallow)
}

type boundedStorage struct {
	*memory.Storage
	size int64
}

func (b *boundedStorage) SetEncodedObject(o plumbing.EncodedObject) (plumbing.Hash, error) {
	if b.size += o.Size(); b.size > maxFetched {
		return plumbing.ZeroHash, problem.Limit("the repository passes the limit of %d bytes: keep the templates in a smaller one", maxFetched)
	}
	return b.Storage.SetEncodedObject(o)
}
