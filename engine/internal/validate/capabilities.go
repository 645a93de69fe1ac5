package validate

import "slices"

// capabilities is the accesses that are known to be safe at a point in an expression.
//
// It is a stack. Checking an expression pushes what holds if that expression is true, and whoever cannot count
// on its being true takes that off again. So a chain of && costs nothing more for each link.
type capabilities struct {
	stack []identity
	count []int32 // how often each identity is on the stack
}

func (c *capabilities) holds(access identity) bool { return c.count[access] > 0 }

func (c *capabilities) grant(accesses ...identity) {
	for _, access := range accesses {
		c.count[access]++
	}
	c.stack = append(c.stack, accesses...)
}

// mark names the present state, for dropTo and takeFrom.
func (c *capabilities) mark() int { return len(c.stack) }

// dropTo forgets what was granted since the mark.
func (c *capabilities) dropTo(mark int) {
	for _, access := range c.stack[mark:] {
		c.count[access]--
	}
	c.stack = c.stack[:mark]
}

// takeFrom is dropTo, and returns what it forgot.
func (c *capabilities) takeFrom(mark int) []identity {
	taken := slices.Clone(c.stack[mark:])
	c.dropTo(mark)
	return taken
}

// keepShared keeps, of what was granted since the mark, only what is also among the others. It changes their slice.
func (c *capabilities) keepShared(mark int, others []identity) {
	shared := slices.DeleteFunc(others, func(access identity) bool { return !c.holds(access) })
	c.dropTo(mark)
	c.grant(shared...)
}
