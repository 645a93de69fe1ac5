package app

import (
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/value"
)

var gdrive = rules{
	generate: func(g *generator) {
		g.files()
		g.owners()
		g.viewers()
	},
	actions: []action{
		{"read", "Document", "can_read"},
		{"write", "Document", "can_write"},
		{"share", "Document", "can_share"},
		{"changeOwner", "Document", "can_change_owner"},
		{"createDocument", "Folder", "can_create_file"},
	},
	fgaTypes: map[string]string{"User": "user", "Group": "group", "Document": "doc", "Folder": "folder"},
}

// downward is a file's node on the way down Rego's graph. The Rego model walks that one graph down from what a user
// may view, and up from the resource to what they own. So a folder has a node for each way, lest a walk up turn down.
func downward(file value.EntityUID) string {
	if file.Type == "Folder" {
		return "contents of " + file.String()
	}
	return file.String()
}

func (g *generator) files() {
	g.each("Folder", func(folder value.EntityUID) {
		g.static.declare(folder)
		g.templates.declare(folder)
		g.Records[folder.String()] = map[string]any{"uid": folder.String()}
	})
	g.each("Document", func(doc value.EntityUID) {
		public := g.random.IntN(2) == 0
		for _, store := range g.both() {
			store.attr(doc, "isPublic", ast.Literal(value.Bool(public)))
		}
		g.Records[doc.String()], g.Graph[doc.String()] = map[string]any{"uid": doc.String(), "isPublic": public}, []string{}
		if public {
			g.tuple(value.EntityUID{Type: "User", ID: "*"}, "viewer", doc)
		}
	})
	for _, fileType := range []string{"Document", "Folder"} {
		g.pairs(g.chance, fileType, "Folder", func(file, folder value.EntityUID) {
			g.parentInBoth(file, folder)
			g.edge(file.String(), folder.String())
			g.edge(downward(folder), downward(file))
			g.tuple(folder, "parent", file)
		})
	}
}

func (g *generator) owners() {
	g.each("User", func(user value.EntityUID) { g.Records[user.String()] = map[string]any{} })
	for _, fileType := range []string{"Document", "Folder"} {
		owned := map[value.EntityUID][]value.EntityUID{}
		g.pairs(g.chance, "User", fileType, func(user, file value.EntityUID) {
			owned[user] = append(owned[user], file)
			g.tuple(user, "owner", file)
		})
		g.each("User", func(user value.EntityUID) {
			attr, set, names := "owned"+fileType+"s", ast.New(ast.OpSet), []string{}
			for _, file := range owned[user] {
				set.Args, names = append(set.Args, ast.Literal(value.Entity(file))), append(names, file.String())
			}
			for _, store := range g.both() {
				store.attr(user, attr, set)
			}
			g.Records[user.String()][attr] = names
		})
	}
}

func (g *generator) viewers() {
	const attr = "documentsAndFoldersWithViewAccess"
	view := func(viewer value.EntityUID) value.EntityUID {
		return value.EntityUID{Type: "View", ID: viewer.Type + " " + viewer.ID}
	}
	g.each("User", func(user value.EntityUID) {
		g.static.ref(user, attr, view(user))
		g.Records[user.String()][attr] = []string{view(user).String()}
	})
	g.pairs(g.chance, "User", "Group", func(user, group value.EntityUID) {
		g.parentInBoth(user, group)
		g.static.parent(view(group), view(user))
		g.edge(view(user).String(), view(group).String())
		g.tuple(user, "member", group)
	})
	for _, viewerType := range []string{"User", "Group"} {
		for _, fileType := range []string{"Document", "Folder"} {
			g.pairs(g.grantChance, viewerType, fileType, func(viewer, file value.EntityUID) {
				g.static.parent(file, view(viewer))
				g.link("template", viewer, file)
				g.edge(view(viewer).String(), downward(file))
				g.tuple(viewer, "viewer", file)
			})
		}
	}
}
