package deployer

import (
	_ "embed" // for the schema
	"path"
	"path/filepath"
	"slices"

	"github.com/light-workflow/light-workflow/internal/schema"
	"github.com/light-workflow/light-workflow/internal/source"
	"github.com/light-workflow/light-workflow/internal/value"
	"github.com/light-workflow/light-workflow/runner/internal/deployer/cluster"
)

//go:embed settings.json
var settingsSchema string

var settingsFormat = schema.Embedded(settingsSchema)

// settings are the deploy section of the runner's configuration file.
type settings struct {
	DeployerID string        `json:"deployerId"`
	ClusterID  string        `json:"clusterId"`
	Cluster    cluster.Files `json:"cluster"`
	RecordDir  string        `json:"recordDir"`

	Namespaces      []string            `json:"namespaces"`
	Repositories    []allowedRepository `json:"repositories"`
	ImageRegistries []string            `json:"imageRegistries"`
	Actions         []action            `json:"actions"`
	Kinds           []string            `json:"kinds"`
	ReadyConditions map[string]string   `json:"readyConditions"`
	Prune           pruneLimits         `json:"prune"`
}

type allowedRepository struct {
	URL       string `json:"url"`
	Username  string `json:"username"`
	TokenFile string `json:"tokenFile"`
	CAFile    string `json:"caFile"`
}

type pruneLimits struct {
	Enabled          bool     `json:"enabled"`
	MaxDeletePercent int      `json:"maxDeletePercent"`
	SensitiveKinds   []string `json:"sensitiveKinds"`
	AllowOverride    bool     `json:"allowOverride"`
}

// clusterKinds are refused without asking a cluster. It tells of the other kinds that have no namespace.
var clusterKinds = []string{
	"Namespace", "ClusterRole", "ClusterRoleBinding", "CustomResourceDefinition", "MutatingWebhookConfiguration", "ValidatingWebhookConfiguration",
}

// Configure reads the section, whose relative paths start at folder. The Deployer is of no use if there are mistakes.
func Configure(section source.Node, folder string) (*Deployer, source.Mistakes) {
	if mistakes := section.Check(settingsFormat(), nil); len(mistakes) > 0 {
		return nil, mistakes
	}
	d := &Deployer{folder: folder, settings: settings{
		Actions: []action{render, dryRun, diff, apply, remove, status, rollback},
		Kinds:   []string{"apps/v1/Deployment", "v1/Service", "networking.k8s.io/v1/Ingress", "v1/ConfigMap", "v1/Secret"},
		Prune:   pruneLimits{Enabled: true, MaxDeletePercent: 30, SensitiveKinds: []string{"PersistentVolumeClaim"}, AllowOverride: true},
	}}
	if err := value.Into(section.Value, &d.settings); err != nil {
		return nil, source.Mistakes{section.Mistake("%v", err)}
	}
	var mistakes source.Mistakes
	if _, err := d.Cluster.Read(folder); err != nil {
		mistakes = append(mistakes, section.At("cluster").KeyMistake("%v", err))
	}
	for _, item := range section.At("repositories").Items() {
		if _, err := repositoryURL(item.At("url").Text()); err != nil {
			mistakes = append(mistakes, item.At("url").Mistake("%v", err))
		}
	}
	for _, item := range section.At("kinds").Items() {
		if slices.Contains(clusterKinds, path.Base(item.Text())) {
			mistakes = append(mistakes, item.Mistake("%s belongs to the whole cluster, and the deployer stays inside one namespace", path.Base(item.Text())))
		}
	}
	return d, mistakes
}

func (d *Deployer) locate(file string) string {
	if filepath.IsAbs(file) {
		return file
	}
	return filepath.Join(d.folder, file)
}
