// Package cluster works on one namespace of a Kubernetes cluster. It has no typed clients, so every
// kind takes the same path, and no loading rules, so it uses only the credentials that it is handed.
package cluster

import (
	"context"
	"encoding/json"
	"net/http"
	"strings"

	apierrors "k8s.io/apimachinery/pkg/api/errors"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/apis/meta/v1/unstructured"
	"k8s.io/apimachinery/pkg/runtime/schema"
	"k8s.io/apimachinery/pkg/types"
	"k8s.io/client-go/dynamic"
	"k8s.io/client-go/rest"
	"k8s.io/client-go/transport"

	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/value"
	"github.com/light-workflow/light-workflow/runner/internal/deployer/manifest"
)

// FieldManager owns the fields that are applied.
const FieldManager = "light-deployer"

// Namespace is for one goroutine and one task: it keeps what it has learned of the cluster's kinds.
type Namespace struct {
	name   string
	client *rest.RESTClient
	served map[string][]metav1.APIResource
}

// Open makes no request yet. The client has the TLS settings.
func Open(access Access, client http.Client, namespace string) (*Namespace, error) {
	if access.Token != "" {
		client.Transport = transport.NewBearerAuthRoundTripper(access.Token, client.Transport)
	}
	// Warnings would go to the log, and can quote a Secret.
	config := dynamic.ConfigFor(&rest.Config{Host: access.Server.String(), QPS: -1, WarningHandler: rest.NoWarnings{}})
	restClient, err := rest.UnversionedRESTClientForConfigAndClient(config, &client)
	return &Namespace{name: namespace, client: restClient, served: map[string][]metav1.APIResource{}}, err
}

// discover gives nil for a kind that the cluster does not serve.
func (n *Namespace) discover(ctx context.Context, apiVersion, kind string) (dynamic.ResourceInterface, error) {
	version, err := schema.ParseGroupVersion(apiVersion)
	if err != nil {
		return nil, err
	}
	if _, asked := n.served[apiVersion]; !asked {
		root := "/apis"
		if version.Group == "" {
			root = "/api"
		}
		var list metav1.APIResourceList
		text, err := n.client.Get().AbsPath(root, apiVersion).Do(ctx).Raw()
		if err == nil {
			err = json.Unmarshal(text, &list)
		}
		if err != nil && !apierrors.IsNotFound(err) {
			return nil, explain(err, "list the kinds of "+apiVersion, false)
		}
		n.served[apiVersion] = list.APIResources
	}
	for _, served := range n.served[apiVersion] {
		switch {
		case served.Kind != kind || strings.Contains(served.Name, "/"):
		case !served.Namespaced:
			return nil, problem.Authorization.New("%s belongs to the whole cluster, and the deployer stays inside one namespace", kind)
		default:
			return dynamic.New(n.client).Resource(version.WithResource(served.Name)).Namespace(n.name), nil
		}
	}
	return nil, nil
}

func (n *Namespace) of(ctx context.Context, r manifest.Resource) (dynamic.ResourceInterface, error) {
	kind, err := n.discover(ctx, r.APIVersion(), r.Kind())
	if err == nil && kind == nil {
		err = problem.Validation.New("the cluster has no kind %s in %s", r.Kind(), r.APIVersion())
	}
	return kind, err
}

// Get returns the live state of a resource, or nil.
func (n *Namespace) Get(ctx context.Context, r manifest.Resource) (manifest.Resource, error) {
	kind, err := n.of(ctx, r)
	if err != nil {
		return nil, err
	}
	live, err := kind.Get(ctx, r.Name(), metav1.GetOptions{})
	if apierrors.IsNotFound(err) {
		return nil, nil
	} else if err != nil {
		return nil, explain(err, "read "+r.String(), false)
	}
	return resourceOf(live)
}

// List returns the resources of a kind that have some labels.
func (n *Namespace) List(ctx context.Context, apiVersion, kindName, selector string) (resources []manifest.Resource, _ error) {
	const most = 2 * manifest.MaxResources // a rendering, and the one before that it has yet to prune
	kind, err := n.discover(ctx, apiVersion, kindName)
	if kind == nil {
		return nil, err
	}
	for options := (metav1.ListOptions{LabelSelector: selector, Limit: most}); len(resources) <= most; {
		page, err := kind.List(ctx, options)
		if err != nil {
			return nil, explain(err, "list the kind "+kindName, false)
		}
		for _, item := range page.Items {
			r, err := resourceOf(&item)
			if err != nil {
				return nil, err
			}
			resources = append(resources, r)
		}
		if options.Continue = page.GetContinue(); options.Continue == "" {
			return resources, nil
		}
	}
	return nil, problem.Limit("the deployment has more than the limit of %d resources of the kind %s", most, kindName)
}

// Apply is a server-side apply. It returns the resource as it is now, or would be.
func (n *Namespace) Apply(ctx context.Context, r manifest.Resource, dry, force bool) (manifest.Resource, error) {
	kind, err := n.of(ctx, r)
	if err != nil {
		return nil, err
	}
	live, err := kind.Patch(ctx, r.Name(), types.ApplyPatchType, value.Encode(map[string]any(r)),
		metav1.PatchOptions{FieldManager: FieldManager, FieldValidation: metav1.FieldValidationStrict, Force: &force, DryRun: dryRun(dry)})
	if err != nil {
		return nil, explain(err, "apply "+r.String(), r.IsSecret())
	}
	return resourceOf(live)
}

// Delete removes a live resource and what it owns, and never another that has since taken its name.
func (n *Namespace) Delete(ctx context.Context, live manifest.Resource, dry bool) error {
	kind, err := n.of(ctx, live)
	if err != nil {
		return err
	}
	err = kind.Delete(ctx, live.Name(), metav1.DeleteOptions{
		Preconditions: metav1.NewUIDPreconditions(live.Text("metadata", "uid")), PropagationPolicy: new(metav1.DeletePropagationBackground), DryRun: dryRun(dry),
	})
	if err != nil && !apierrors.IsNotFound(err) {
		return explain(err, "delete "+live.String(), live.IsSecret())
	}
	return nil
}

func dryRun(dry bool) []string {
	if dry {
		return []string{metav1.DryRunAll}
	}
	return nil
}

func resourceOf(live *unstructured.Unstructured) (manifest.Resource, error) {
	text, err := live.MarshalJSON()
	if err != nil {
		return nil, err
	}
	decoded, err := value.Decode(text)
	object, _ := decoded.(map[string]any)
	return object, err
}
