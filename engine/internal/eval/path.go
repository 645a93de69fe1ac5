package eval

import (
	"math"
	"strings"

	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/internal/store"
	"github.com/heartwood-authz/heartwood/engine/value"
)

// path is a variable and attributes from it, as in resource.owner.team. Policies test and read the same few paths
// again and again, so each is followed once for a request.
type path struct {
	pathStep
	key  key
	slot uint8 // in Env.followed and Env.leads
}

type pathStep struct {
	owner    *path  // nil for an attribute of the variable itself
	variable ast.Op // from which the whole path starts
	name     string
}

// A compiler makes this many paths at most, since it never frees one.
const maxPaths = 256

// pathTo returns the path of owner.names[0].names[1]…, or nil if that is none.
func (c *Compiler) pathTo(owner *ast.Expr, names ...string) *path {
	const longest = 8
	for owner.Op == ast.OpGetAttr && len(names) <= longest {
		owner, names = owner.Args[0], append([]string{owner.Name}, names...)
	}
	if _, isEntity := variableOf(owner); !isEntity && owner.Op != ast.OpContext || len(names) > longest {
		return nil
	}
	var p *path
	for _, name := range names {
		step := pathStep{p, owner.Op, name}
		if p = c.paths[step]; p != nil {
			continue
		}
		if len(c.paths) == maxPaths {
			return nil
		}
		if c.paths == nil {
			c.paths = map[pathStep]*path{}
		}
		step.name = strings.Clone(name) // a path outlives its policy, and must not keep that file's text
		p = &path{step, keyOf(step.name), uint8(len(c.paths))}
		c.paths[step] = p
	}
	return p
}

// pathOf returns the path that an expression is, or nil.
func (c *Compiler) pathOf(e *ast.Expr) *path {
	if e.Op != ast.OpGetAttr {
		return nil
	}
	return c.pathTo(e.Args[0], e.Name)
}

// at returns where a path leads.
func (env *Env) at(p *path) *value.Value {
	if env.followed[p.slot] < env.request {
		env.follow(p)
	}
	return env.leads[p.slot]
}

func (env *Env) follow(p *path) {
	record := &env.context
	if p.owner != nil {
		record = env.at(p.owner)
		if record.Kind() == value.KindEntity {
			record = attributesOf(env.Store.Lookup(*record))
		}
	} else if p.variable != ast.OpContext {
		record = attributesOf(env.Vars[p.variable-ast.OpPrincipal].Entity)
	}
	env.followed[p.slot], env.leads[p.slot] = env.request, p.key.in(record)
	if env.listing && p.variable != env.varying {
		env.followed[p.slot] = math.MaxUint64
	}
}

func attributesOf(entity *store.Entity) *value.Value {
	if entity == nil {
		return &nothing
	}
	return &entity.Attrs
}
