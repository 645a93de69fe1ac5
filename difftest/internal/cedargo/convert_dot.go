package cedargo

import (
	"fmt"
	"maps"
	"regexp"
	"strconv"
	"strings"

	"github.com/cedar-policy/cedar-go"
	"github.com/cedar-policy/cedar-go/x/exp/dot"
)

func init() {
	entityRoutes["dot"] = viaDot
	addRoute("entities", "dot")
}

var dotLine = regexp.MustCompile(`(?m)^\t+("(?:[^"\\]|\\.)*") (?:\[label=|-> ("(?:[^"\\]|\\.)*")$)`)

// viaDot keeps the entities that the graph has, with the parents that its edges give them.
func viaDot(entities cedar.EntityMap) (cedar.EntityMap, error) {
	var graph strings.Builder
	if err := dot.Write(&graph, maps.Values(entities)); err != nil {
		return nil, err
	}
	byNode := map[string]cedar.EntityUID{}
	for uid, entity := range entities {
		for _, named := range append(entity.Parents.Slice(), uid) {
			byNode[strconv.Quote(named.String())] = named
		}
	}
	drawn := cedar.EntityMap{}
	for _, line := range dotLine.FindAllStringSubmatch(graph.String(), -1) {
		uid := byNode[line[1]]
		entity, isDrawn := drawn[uid]
		if parent, isEdge := byNode[line[2]]; isEdge && isDrawn {
			entity.Parents = cedar.NewEntityUIDSet(append(entity.Parents.Slice(), parent)...)
		} else if entity, isDrawn = entities[uid]; isDrawn && line[2] == "" {
			entity.Parents = cedar.NewEntityUIDSet()
		} else {
			return nil, fmt.Errorf("the graph has the stray line %s", line[0])
		}
		drawn[uid] = entity
	}
	return drawn, nil
}
