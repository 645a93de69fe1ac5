package cedargo

import (
	"github.com/cedar-policy/cedar-go"
	"github.com/cedar-policy/cedar-go/ast"
	"github.com/cedar-policy/cedar-go/types"
	tree "github.com/cedar-policy/cedar-go/x/exp/ast"
)

// checkRebuilt is given each condition and what was built from it, if cedar-go can compare and walk trees.
var checkRebuilt = func(_, _ tree.IsNode, _ int) error { return nil }

func init() { addPolicyRoute("builder", viaBuilder) }

func viaBuilder(text []byte, to string) ([]byte, error) {
	list, err := cedar.NewPolicyListFromBytes("policies", text)
	if err != nil {
		return nil, err
	}
	built := make([]*ast.Policy, len(list))
	for i, policy := range list {
		for _, condition := range policy.AST().Conditions {
			var same builder
			rebuilt := same.node(condition.Body).AsIsNode()
			if err := checkRebuilt(condition.Body, rebuilt, same.nodes); err != nil {
				return nil, err
			}
		}
		built[i] = (&builder{special: typedLiteral}).policy((*tree.Policy)(policy.AST()))
	}
	return printEach(built, to)
}

// builder makes a tree anew with the functions of package ast, as a program that writes policies does.
type builder struct {
	special func(tree.IsNode) (ast.Node, bool) // if not nil, it may build a node in its own way
	nodes   int
}

func (b *builder) policy(given *tree.Policy) *ast.Policy {
	policy := startPolicy(given)
	switch scope := given.Principal.(type) {
	case tree.ScopeTypeEq:
		policy.PrincipalEq(scope.Entity)
	case tree.ScopeTypeIn:
		policy.PrincipalIn(scope.Entity)
	case tree.ScopeTypeIs:
		policy.PrincipalIs(scope.Type)
	case tree.ScopeTypeIsIn:
		policy.PrincipalIsIn(scope.Type, scope.Entity)
	}
	switch scope := given.Action.(type) {
	case tree.ScopeTypeEq:
		policy.ActionEq(scope.Entity)
	case tree.ScopeTypeIn:
		policy.ActionIn(scope.Entity)
	case tree.ScopeTypeInSet:
		policy.ActionInSet(scope.Entities...)
	}
	switch scope := given.Resource.(type) {
	case tree.ScopeTypeEq:
		policy.ResourceEq(scope.Entity)
	case tree.ScopeTypeIn:
		policy.ResourceIn(scope.Entity)
	case tree.ScopeTypeIs:
		policy.ResourceIs(scope.Type)
	case tree.ScopeTypeIsIn:
		policy.ResourceIsIn(scope.Type, scope.Entity)
	}
	for _, condition := range given.Conditions {
		if condition.Condition == tree.ConditionWhen {
			policy.When(b.node(condition.Body))
		} else {
			policy.Unless(b.node(condition.Body))
		}
	}
	return policy
}

func startPolicy(given *tree.Policy) *ast.Policy {
	permit, forbid := ast.Permit, ast.Forbid
	if len(given.Annotations) > 0 {
		annotations := ast.Annotation(given.Annotations[0].Key, "to be replaced")
		for _, annotation := range given.Annotations {
			annotations = annotations.Annotation(annotation.Key, annotation.Value)
		}
		permit, forbid = annotations.Permit, annotations.Forbid
	}
	if given.Effect == tree.EffectPermit {
		return permit()
	}
	return forbid()
}

var variables = map[cedar.String]func() ast.Node{"principal": ast.Principal, "action": ast.Action, "resource": ast.Resource, "context": ast.Context}

func (b *builder) node(n tree.IsNode) ast.Node {
	b.nodes++
	if b.special != nil {
		if built, isSpecial := b.special(n); isSpecial {
			return built
		}
	}
	if operands, join := binary(n); join != nil {
		return join(b.node(operands.Left), b.node(operands.Right))
	}
	switch n := n.(type) {
	case tree.NodeValue:
		return literal(n.Value)
	case tree.NodeTypeVariable:
		return variables[n.Name]()
	case tree.NodeTypeIfThenElse:
		return ast.IfThenElse(b.node(n.If), b.node(n.Then), b.node(n.Else))
	case tree.NodeTypeNot:
		return ast.Not(b.node(n.Arg))
	case tree.NodeTypeNegate:
		return ast.Negate(b.node(n.Arg))
	case tree.NodeTypeIsEmpty:
		return b.node(n.Arg).IsEmpty()
	case tree.NodeTypeAccess:
		return b.node(n.Arg).Access(n.Value)
	case tree.NodeTypeHas:
		return b.node(n.Arg).Has(n.Value)
	case tree.NodeTypeLike:
		return b.node(n.Arg).Like(n.Value)
	case tree.NodeTypeIs:
		return b.node(n.Left).Is(n.EntityType)
	case tree.NodeTypeIsIn:
		return b.node(n.Left).IsIn(n.EntityType, b.node(n.Entity))
	case tree.NodeTypeSet:
		return ast.Set(b.each(n.Elements)...)
	case tree.NodeTypeRecord:
		var pairs ast.Pairs
		for _, element := range n.Elements {
			pairs = append(pairs, ast.Pair{Key: element.Key, Value: b.node(element.Value)})
		}
		return ast.Record(pairs)
	case tree.NodeTypeExtensionCall:
		return call(n.Name, b.each(n.Args))
	}
	return ast.Node{Node: tree.NewNode(n)} // of a kind that a later release has added
}

func (b *builder) each(nodes []tree.IsNode) (built []ast.Node) {
	for _, n := range nodes {
		built = append(built, b.node(n))
	}
	return built
}

func binary(n tree.IsNode) (tree.BinaryNode, func(left, right ast.Node) ast.Node) {
	switch n := n.(type) {
	case tree.NodeTypeAnd:
		return n.BinaryNode, ast.Node.And
	case tree.NodeTypeOr:
		return n.BinaryNode, ast.Node.Or
	case tree.NodeTypeEquals:
		return n.BinaryNode, ast.Node.Equal
	case tree.NodeTypeNotEquals:
		return n.BinaryNode, ast.Node.NotEqual
	case tree.NodeTypeLessThan:
		return n.BinaryNode, ast.Node.LessThan
	case tree.NodeTypeLessThanOrEqual:
		return n.BinaryNode, ast.Node.LessThanOrEqual
	case tree.NodeTypeGreaterThan:
		return n.BinaryNode, ast.Node.GreaterThan
	case tree.NodeTypeGreaterThanOrEqual:
		return n.BinaryNode, ast.Node.GreaterThanOrEqual
	case tree.NodeTypeAdd:
		return n.BinaryNode, ast.Node.Add
	case tree.NodeTypeSub:
		return n.BinaryNode, ast.Node.Subtract
	case tree.NodeTypeMult:
		return n.BinaryNode, ast.Node.Multiply
	case tree.NodeTypeIn:
		return n.BinaryNode, ast.Node.In
	case tree.NodeTypeContains:
		return n.BinaryNode, ast.Node.Contains
	case tree.NodeTypeContainsAll:
		return n.BinaryNode, ast.Node.ContainsAll
	case tree.NodeTypeContainsAny:
		return n.BinaryNode, ast.Node.ContainsAny
	case tree.NodeTypeHasTag:
		return n.BinaryNode, ast.Node.HasTag
	case tree.NodeTypeGetTag:
		return n.BinaryNode, ast.Node.GetTag
	}
	return tree.BinaryNode{}, nil
}

func literal(v cedar.Value) ast.Node {
	switch v := v.(type) {
	case cedar.Boolean:
		return map[cedar.Boolean]func() ast.Node{true: ast.True, false: ast.False}[v]()
	case cedar.Long:
		return ast.Long(v)
	case cedar.String:
		return ast.String(v)
	case cedar.EntityUID:
		return ast.EntityUID(types.Ident(v.Type), v.ID) //nolint:staticcheck // it is shipped, so it is tested
	}
	return ast.Value(v)
}

// typedLiteral builds an extension value from Go's own types, where a constructor has a literal that is good.
func typedLiteral(n tree.IsNode) (ast.Node, bool) {
	constructor, isCall := n.(tree.NodeTypeExtensionCall)
	if !isCall || len(constructor.Args) != 1 {
		return ast.Node{}, false
	}
	argument, _ := constructor.Args[0].(tree.NodeValue)
	text, _ := argument.Value.(cedar.String)
	switch constructor.Name {
	case "ip":
		address, err := types.ParseIPAddr(string(text))
		return ast.IPAddr(address), err == nil
	case "decimal":
		number, err := types.ParseDecimal(string(text))
		return ast.Value(number), err == nil
	case "datetime":
		instant, err := types.ParseDatetime(string(text))
		return ast.Datetime(instant.Time()), err == nil
	case "duration":
		duration, err := types.ParseDuration(string(text))
		span, tooLong := duration.Duration()
		return ast.Duration(span), err == nil && tooLong == nil
	}
	return ast.Node{}, false
}

var (
	unaryCalls = map[types.Path]func(ast.Node) ast.Node{
		"ip": ast.IPExtensionCall, "decimal": ast.DecimalExtensionCall, "datetime": ast.DatetimeExtensionCall, "duration": ast.DurationExtensionCall,
		"isIpv4": ast.Node.IsIpv4, "isIpv6": ast.Node.IsIpv6, "isLoopback": ast.Node.IsLoopback, "isMulticast": ast.Node.IsMulticast,
		"toDate": ast.Node.ToDate, "toTime": ast.Node.ToTime, "toDays": ast.Node.ToDays, "toHours": ast.Node.ToHours,
		"toMinutes": ast.Node.ToMinutes, "toSeconds": ast.Node.ToSeconds, "toMilliseconds": ast.Node.ToMilliseconds,
	}
	binaryCalls = map[types.Path]func(receiver, argument ast.Node) ast.Node{
		"lessThan": ast.Node.DecimalLessThan, "lessThanOrEqual": ast.Node.DecimalLessThanOrEqual,
		"greaterThan": ast.Node.DecimalGreaterThan, "greaterThanOrEqual": ast.Node.DecimalGreaterThanOrEqual,
		"isInRange": ast.Node.IsInRange, "offset": ast.Node.Offset, "durationSince": ast.Node.DurationSince,
	}
)

func call(name types.Path, args []ast.Node) ast.Node {
	switch {
	case len(args) == 1 && unaryCalls[name] != nil:
		return unaryCalls[name](args[0])
	case len(args) == 2 && binaryCalls[name] != nil:
		return binaryCalls[name](args[0], args[1])
	}
	inner := make([]tree.Node, len(args))
	for i, arg := range args {
		inner[i] = arg.Node
	}
	return ast.Node{Node: tree.NewExtensionCall(name, inner...)}
}
