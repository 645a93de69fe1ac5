package app

import (
	"strconv"

	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/value"
)

var application = value.EntityUID{Type: "Application", ID: "TinyTodo"}

var tinytodo = rules{
	generate: func(g *generator) {
		g.teams()
		g.lists()
	},
	actions: []action{
		{"CreateList", "Application", "create_list"},
		{"GetLists", "Application", "get_lists"},
		{"GetList", "List", "get_list"},
		{"UpdateList", "List", "update_list"},
		{"DeleteList", "List", "delete_list"},
		{"CreateTask", "List", "create_task"},
		{"UpdateTask", "List", "update_task"},
		{"DeleteTask", "List", "delete_task"},
		{"EditShares", "List", "edit_shares"},
	},
	fgaTypes: map[string]string{"User": "user", "Team": "team", "List": "list", "Application": "application"},
}

func (g *generator) teams() {
	g.Records[application.String()] = map[string]any{}
	g.tuple(value.EntityUID{Type: "User", ID: "*"}, "member", application)
	for _, memberType := range []string{"User", "Team"} {
		g.each(memberType, func(member value.EntityUID) { g.static.parent(member, application) })
		g.pairs(g.chance, memberType, "Team", func(member, team value.EntityUID) {
			g.static.parent(member, team)
			g.edge(member.String(), team.String())
			g.tuple(member, "member", team)
		})
	}
}

func (g *generator) lists() {
	g.each("List", func(list value.EntityUID) {
		owner, readers, editors := g.pick("User"), g.pick("Team"), g.pick("Team")
		g.static.parent(list, application)
		g.static.ref(list, "owner", owner)
		g.static.ref(list, "readers", readers)
		g.static.ref(list, "editors", editors)
		g.static.attr(list, "name", ast.Literal(value.String(list.ID)))
		g.static.attr(list, "tasks", g.tasks())
		g.Records[list.String()] = map[string]any{"Owner": owner.String(), "Readers": []string{readers.String()}, "Writers": []string{editors.String()}}
		g.tuple(owner, "owner", list)
		g.tuple(readers, "reader", list)
		g.tuple(editors, "editor", list)
	})
}

// tasks is up to 50 records that no policy reads, as in the paper's data.
func (g *generator) tasks() *ast.Expr {
	tasks := ast.New(ast.OpSet)
	for range g.random.IntN(51) {
		tasks.Args = append(tasks.Args, ast.Record([]string{"name", "id", "state"}, []*ast.Expr{
			ast.Literal(value.String("task_" + strconv.Itoa(g.random.IntN(1e6)))),
			ast.Literal(value.Long(g.random.Int64N(1e6))),
			ast.Literal(value.String([]string{"Checked", "Unchecked"}[g.random.IntN(2)])),
		}))
	}
	return tasks
}
