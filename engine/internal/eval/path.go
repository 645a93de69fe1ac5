package eval

import (
	"math"
	"strings"

	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/internal/store"
	"github.com/heartwood-authz/heartwood/engine/internal/tuning"
	"github.com/heartwood-authz/heartwood/engine/value"
)

// path is a variable and attributes from it, as in resource.owner.team. Policies test and read the same few paths
// again and again, so each is followed once for a request.
type path struct {
	pathStep
	key  key
	slot uint8 // in Env.leads
}

type pathStep struct {
	owner    *path  // nil for an attribute of the variable itself
	variable ast.Op // from which the whole path starts
	name     string
}

// A compiler makes this many paths at most, since it never frees one.
const maxPaths = tuning.MaxPaths

// pathTo returns the path of owner.names[0].names[1]…, or nil if that is none.
func (c *Compiler) pathTo(owner *ast.Expr, names ...string) *path {
	const longest = tuning.LongestPath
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

// lead is where a path has led.
type lead struct {
	to       *value.Value // the zero Value if nowhere, for whatever cause
	request  uint64       // the last in which it was followed
	position int          // of the field then. Records of one type are alike, so that is tried first
}

// at returns where a path leads.
func (env *Env) at(p *path) *value.Value {
	known := &env.leads[p.slot]
	if known.request < env.request {
		env.follow(p)
	}
	return known.to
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
	known, fields := &env.leads[p.slot], record.Fields()
	if known.request = env.request; env.listing && p.variable != env.varying {
		known.request = math.MaxUint64
	}
	if at := known.position; uint(at) < uint(len(fields)) && len(fields[at].Name) == len(p.key.name) {
		// The usual lengths are compared here, since a call would cost as much again.
		field := &fields[at]
		if name, length := field.Name, len(field.Name); uint(length-8) <= 8 && word(name, 0) == p.key.front && word(name, length-8) == p.key.back ||
			uint(length-4) < 4 && halfWord(name, 0) == p.key.front && halfWord(name, length-4) == p.key.back || p.key.isOfSameLength(name) {
			known.to = &field.Value
			return
		}
	}
	if at := p.key.among(fields); at >= 0 {
		known.to, known.position = &fields[at].Value, at
	} else {
		known.to = &nothing
	}
}

func attributesOf(entity *store.Entity) *value.Value {
	if entity == nil {
		return &nothing
	}
	return &entity.Attrs
}
