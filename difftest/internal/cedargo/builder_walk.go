package cedargo

import (
	"errors"
	"fmt"
	"reflect"

	tree "github.com/cedar-policy/cedar-go/x/exp/ast"
)

func init() {
	// The protocol has no question for Inspect or Equal, so the route refuses its input where they are wrong.
	checkRebuilt = func(given, rebuilt tree.IsNode, count int) error {
		var nodes []tree.IsNode
		tree.Inspect(tree.NewNode(given), func(n tree.IsNode) bool {
			nodes = append(nodes, n)
			return true
		})
		if len(nodes) != count {
			return fmt.Errorf("ast.Inspect visits %d of %d nodes", len(nodes), count)
		} else if !tree.Equal(tree.NewNode(given), tree.NewNode(rebuilt)) {
			return errors.New("a condition does not equal the one that is built from it")
		}
		return equalOnlyIfSame(nodes)
	}
}

// equalOnlyIfSame compares each node with the last one of its kind.
func equalOnlyIfSame(nodes []tree.IsNode) error {
	last := map[reflect.Type]tree.IsNode{}
	for _, n := range nodes {
		other := last[reflect.TypeOf(n)]
		if other != nil && tree.Equal(tree.NewNode(n), tree.NewNode(other)) && letters(n) != letters(other) {
			return fmt.Errorf("ast.Equal takes %v for %v", n, other)
		}
		last[reflect.TypeOf(n)] = n
	}
	return nil
}

// letters is the same for equal nodes, whose records may be in any order.
func letters(n tree.IsNode) (counts [256]int) {
	for _, letter := range fmt.Appendf(nil, "%#v", n) {
		counts[letter]++
	}
	return counts
}
