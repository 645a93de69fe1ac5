package app

import "github.com/heartwood-authz/heartwood/engine/value"

var github = rules{
	generate: func(g *generator) {
		g.organizations()
		g.repositories()
	},
	actions:  repoRoles,
	fgaTypes: map[string]string{"User": "user", "Team": "team", "Organization": "organization", "Repository": "repo"},
}

// Each action is also a role. Cedar's attribute for it is the plural of OpenFGA's relation.
var (
	repoRoles = []action{
		{"read", "Repository", "reader"},
		{"triage", "Repository", "triager"},
		{"write", "Repository", "writer"},
		{"maintain", "Repository", "maintainer"},
		{"admin", "Repository", "admin"},
	}
	orgRoles = []action{repoRoles[0], repoRoles[2], repoRoles[4]}
)

// holders is the entity that those are in who have a role in an organization or a repository.
func holders(role action, of value.EntityUID) value.EntityUID {
	entityType := "RepoPermission"
	if of.Type == "Organization" {
		entityType = "OrgPermission"
	}
	return value.EntityUID{Type: entityType, ID: of.ID + "_" + role.fgaRelation + "s"}
}

// regoRoles is a record from each action to its holders.
func regoRoles(roles []action, of value.EntityUID) map[string]any {
	record := map[string]any{}
	for _, role := range roles {
		record[value.EntityUID{Type: "Action", ID: role.name}.String()] = holders(role, of).String()
	}
	return record
}

func (g *generator) organizations() {
	g.each("User", func(user value.EntityUID) {
		g.static.declare(user)
		g.templates.declare(user)
	})
	g.each("Organization", func(org value.EntityUID) {
		for _, role := range orgRoles {
			for _, store := range g.both() {
				store.ref(org, role.fgaRelation+"s", holders(role, org))
			}
		}
	})
	for _, types := range [][2]string{{"User", "Team"}, {"Team", "Team"}, {"User", "Organization"}} {
		g.pairs(g.chance, types[0], types[1], func(member, group value.EntityUID) {
			g.parentInBoth(member, group)
			g.edge(member.String(), group.String())
			g.tuple(member, "member", group)
		})
	}
	grant := func(holder, org value.EntityUID) {
		role := orgRoles[g.random.IntN(len(orgRoles))]
		g.parentInBoth(holder, holders(role, org))
		g.edge(holder.String(), holders(role, org).String())
		g.tuple(holder, "repo_"+role.fgaRelation, org)
	}
	g.pairs(g.chance, "User", "Organization", grant)
	// Any organization may have a role in any other, since roles make no cycle.
	g.numberPairs(g.chance, func(holder, org int) { grant(g.numbered("Organization", holder), g.numbered("Organization", org)) })
}

func (g *generator) repositories() {
	g.each("Repository", func(repo value.EntityUID) {
		owner := g.pick("Organization")
		for _, store := range g.both() {
			store.ref(repo, "owner", owner)
		}
		for _, role := range repoRoles {
			g.static.ref(repo, role.fgaRelation+"s", holders(role, repo))
		}
		g.Records[repo.String()] = regoRoles(repoRoles, repo)
		g.Records[repo.String()]["owner"] = regoRoles(orgRoles, owner)
		g.tuple(owner, "owner", repo)
	})
	for _, holderType := range []string{"User", "Team"} {
		g.pairs(g.grantChance, holderType, "Repository", func(holder, repo value.EntityUID) {
			role := repoRoles[g.random.IntN(len(repoRoles))]
			g.static.parent(holder, holders(role, repo))
			g.link(role.name+"Template", holder, repo)
			g.edge(holder.String(), holders(role, repo).String())
			g.tuple(holder, role.fgaRelation, repo)
		})
	}
}
