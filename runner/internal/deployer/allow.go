package deployer

import (
	"errors"
	"net/url"
	"path"
	"regexp"
	"slices"
	"strings"

	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/runner/internal/deployer/manifest"
)

// deny is for what the runner's own settings refuse, whatever the server has allowed.
func deny(format string, args ...any) error {
	p := problem.Authorization.New(format, args...)
	p.Title = "deploy_policy_denied"
	return p
}

func (s *settings) allowRequest(r request) error {
	switch {
	case r.ClusterID != "" && r.ClusterID != s.ClusterID:
		return deny("the task is for the cluster %s, and this runner's deploy.clusterId is %q", r.ClusterID, s.ClusterID)
	case !slices.Contains(s.Actions, r.Action):
		return deny("the runner's deploy.actions do not include %s", r.Action)
	case !slices.Contains(s.Namespaces, r.Namespace):
		return deny("the runner's deploy.namespaces do not include %s", r.Namespace)
	case r.Options.PruneOverride && !s.Prune.AllowOverride:
		return deny("the runner's deploy.prune.allowOverride is false, so no task may set pruneOverride")
	}
	return nil
}

// plainURL has no user, query or escape, so that what it begins with says where it leads.
var plainURL = regexp.MustCompile(`^(https://[A-Za-z0-9.:\[\]-]+|file://)(/[\w.~+-]+)*/?$`)

func repositoryURL(text string) (*url.URL, error) {
	if strings.HasPrefix(text, "/") {
		text = "file://" + text
	}
	u, err := url.Parse(strings.TrimSuffix(text, "/"))
	if err != nil || !plainURL.MatchString(text) || u.Host+u.Path == "" || u.Path != "" && path.Clean(u.Path) != u.Path {
		return nil, errors.New("a repository is https://HOST/PATH or file:///PATH, with no user, query, escape or .. in it")
	}
	return u, nil
}

// within compares whole steps, so that team does not allow team-evil.
func within(name, prefix string) bool {
	return strings.HasPrefix(name+"/", strings.TrimSuffix(prefix, "/")+"/")
}

// allowRepository returns the first entry that the repository is, or is below.
func (s *settings) allowRepository(text string) (*url.URL, allowedRepository, error) {
	u, err := repositoryURL(text)
	if err != nil {
		return nil, allowedRepository{}, problem.Validation.New("with.template.repoUrl: %v", err)
	}
	for _, entry := range s.Repositories {
		if top, err := repositoryURL(entry.URL); err == nil && within(u.String(), top.String()) {
			return u, entry, nil
		}
	}
	return nil, allowedRepository{}, deny("the runner's deploy.repositories do not include %s", u)
}

func (s *settings) allowResources(resources []manifest.Resource) error {
	for _, r := range resources {
		if kind := r.APIVersion() + "/" + r.Kind(); !slices.Contains(s.Kinds, kind) || strings.Contains(r.Kind(), "/") {
			return deny("the runner's deploy.kinds do not include %s, for %s", kind, r.Name())
		}
		for _, image := range r.Images() {
			name := imageName(image)
			if !slices.ContainsFunc(s.ImageRegistries, func(top string) bool { return top == "*" || within(name, top) && path.Clean(name) == name }) {
				return deny("the runner's deploy.imageRegistries do not include %s, for %s", name, r)
			}
		}
	}
	return nil
}

// imageName spells out the registry as a container runtime would, and drops the tag and the digest.
func imageName(image string) string {
	name, _, _ := strings.Cut(image, "@")
	if colon := strings.LastIndex(name, ":"); colon > strings.LastIndex(name, "/") {
		name = name[:colon]
	}
	switch first, _, nested := strings.Cut(name, "/"); {
	case !nested:
		return "docker.io/library/" + name
	case !strings.ContainsAny(first, ".:") && first != "localhost" && first == strings.ToLower(first):
		return "docker.io/" + name
	}
	return name
}

// allowDeleting holds the limits on blast radius. Deleting a whole deployment is no accident, so it passes an owned of 0.
func (l pruneLimits) allowDeleting(doomed []manifest.Resource, owned int, override bool) error {
	if override {
		return nil
	}
	advice := "; nothing was changed"
	if l.AllowOverride {
		advice += ". If that is meant, set options.pruneOverride"
	}
	for _, r := range doomed {
		if slices.Contains(l.SensitiveKinds, r.Kind()) {
			return deny("this would delete %s, which is among the runner's deploy.prune.sensitiveKinds%s", r, advice)
		}
	}
	if owned > 0 && len(doomed)*100 > l.MaxDeletePercent*owned {
		return deny("this would delete %d of %d resources, and the runner's deploy.prune.maxDeletePercent is %d%s", len(doomed), owned, l.MaxDeletePercent, advice)
	}
	return nil
}
