package faults

import (
	"fmt"
	"go/ast"
	"go/token"
	"regexp"
	"strconv"
)

// mutation replaces the bytes from start to end of a file.
type mutation struct {
	start, end int
	text       string
	function   token.Pos // where the declaration around it starts
	statement  token.Pos // likewise the statement; NoPos in a constant
}

var swappedOperators = map[token.Token][]token.Token{
	token.EQL: {token.NEQ}, token.NEQ: {token.EQL},
	token.LSS: {token.LEQ, token.GEQ}, token.LEQ: {token.LSS, token.GTR}, token.GTR: {token.GEQ, token.LEQ}, token.GEQ: {token.GTR, token.LSS},
	token.ADD: {token.SUB}, token.SUB: {token.ADD}, token.MUL: {token.QUO}, token.QUO: {token.MUL}, token.REM: {token.QUO},
	token.LAND: {token.LOR}, token.LOR: {token.LAND}, token.AND: {token.OR}, token.OR: {token.AND}, token.XOR: {token.AND},
	token.SHL: {token.SHR}, token.SHR: {token.SHL}, token.ADD_ASSIGN: {token.SUB_ASSIGN}, token.SUB_ASSIGN: {token.ADD_ASSIGN},
}

// wordsAMessage matches the functions whose arguments are only a message's words, place or hint, which no target compares.
var wordsAMessage = regexp.MustCompile(`^(Errorf|[Ff]ail|Unexpected|WithHint|withHint|hint|panic)$`)

// mutationsOf lists every change to a file's constants and the bodies of its functions. Many will not compile.
func mutationsOf(file *goFile) (all []mutation) {
	var within token.Pos
	var listed []ast.Stmt // of the function, the outer ones first
	replace := func(from, to token.Pos, text string) {
		m := mutation{start: int(from) - 1, end: int(to) - 1, text: text, function: within}
		for _, statement := range listed {
			if statement.Pos() <= from && to <= statement.End() {
				m.statement = statement.Pos()
			}
		}
		all = append(all, m)
	}
	swap := func(at token.Pos, operator token.Token) {
		for _, other := range swappedOperators[operator] {
			replace(at, at+token.Pos(len(operator.String())), other.String())
		}
	}
	dropStatements := func(statements []ast.Stmt) {
		for _, statement := range statements {
			switch statement.(type) {
			case *ast.CaseClause, *ast.CommClause: // nothing may stand before one
			default:
				listed = append(listed, statement)
			}
			switch statement.(type) {
			case *ast.ExprStmt, *ast.AssignStmt, *ast.IncDecStmt, *ast.BranchStmt, *ast.ReturnStmt, *ast.DeferStmt:
				replace(statement.Pos(), statement.End(), "")
			}
		}
	}
	visit := func(node ast.Node) bool {
		switch n := node.(type) {
		case *ast.CallExpr:
			return !wordsAMessage.MatchString(calledName(n))
		case *ast.BinaryExpr:
			swap(n.OpPos, n.Op)
			if n.Op == token.LAND || n.Op == token.LOR || n.Op == token.ADD || n.Op == token.SUB {
				replace(n.Pos(), n.End(), file.of(n.X))
				replace(n.Pos(), n.End(), file.of(n.Y))
			}
		case *ast.AssignStmt:
			swap(n.TokPos, n.Tok)
		case *ast.UnaryExpr:
			if n.Op == token.NOT || n.Op == token.SUB {
				replace(n.Pos(), n.End(), file.of(n.X))
			}
		case *ast.BasicLit:
			if number, err := strconv.ParseInt(n.Value, 0, 64); err == nil && n.Kind == token.INT {
				replace(n.Pos(), n.End(), fmt.Sprint(number+1))
				replace(n.Pos(), n.End(), fmt.Sprintf("(%d)", number-1))
			}
		case *ast.Ident:
			if opposite := map[string]string{"true": "false", "false": "true"}[n.Name]; opposite != "" {
				replace(n.Pos(), n.End(), opposite)
			}
		case *ast.BlockStmt:
			dropStatements(n.List)
		case *ast.CaseClause:
			dropStatements(n.Body)
		}
		return true
	}
	for _, decl := range file.decls {
		within, listed = decl.Pos(), nil
		if function, isFunction := decl.(*ast.FuncDecl); isFunction && function.Body != nil {
			ast.Inspect(function.Body, visit)
		} else if constants, isGeneral := decl.(*ast.GenDecl); isGeneral && constants.Tok == token.CONST {
			ast.Inspect(constants, visit)
		}
	}
	return all
}

func calledName(call *ast.CallExpr) string {
	switch function := call.Fun.(type) {
	case *ast.Ident:
		return function.Name
	case *ast.SelectorExpr:
		return function.Sel.Name
	}
	return ""
}
