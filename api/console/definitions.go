package console

import "github.com/light-workflow/light-workflow/api/client"

// mostVersions is how many of a definition's versions its page lists.
const mostVersions = 100

func showDefinitions(v *visit) error {
	definitions, err := call(v, client.ListDefinitions, client.ListDefinitionsParams{Paging: v.paging()})
	if err != nil {
		return err
	}
	return v.show(frame{title: "Definitions", section: "/definitions"}, definitionsPage(v, definitions))
}

func showDefinition(v *visit) error {
	d, err := call(v, client.GetDefinition, client.GetDefinitionParams{Name: v.r.PathValue("name"), Version: v.query("version")})
	if err != nil {
		return err
	}
	versions, err := call(v, client.ListDefinitions, client.ListDefinitionsParams{Name: d.Name, AllVersions: true, Paging: client.Paging{Limit: mostVersions}})
	if err != nil {
		return err
	}
	body := listing(d.Definition)
	if v.query("view") != "source" {
		outline, err := call(v, client.GetOutline, client.GetDefinitionParams{Name: d.Name, Version: d.Version})
		if err != nil {
			return err
		}
		body = canvas(outline)
	}
	return v.show(frame{title: d.Name, section: "/definitions"}, definitionPage(v, d, versions.Items, body))
}
