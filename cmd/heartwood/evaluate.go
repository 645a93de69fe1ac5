package main

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/heartwood-authz/heartwood/difftest"
	"github.com/heartwood-authz/heartwood/difftest/proved"
	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/source"
	"github.com/heartwood-authz/heartwood/engine/syntax"
	"github.com/heartwood-authz/heartwood/engine/value"
)

func init() { commands = append(commands, newEvaluate) }

type evaluateFlags struct {
	world worldFlags
	setup difftest.Setup
}

func newEvaluate() *cobra.Command {
	var f evaluateFlags
	cmd := &cobra.Command{
		Use:     "evaluate EXPRESSION",
		GroupID: groupCedar,
		Short:   "Print the value of an expression",
		Long:    "Print the value of an expression. Only the parts of the request that it uses need be given.",
		Example: `  heartwood evaluate 'ip("10.1.2.3").isInRange(ip("10.0.0.0/8"))'
  heartwood evaluate --entities entities.json -l 'User::"ada"' --impl lean 'principal.level + 1'
  heartwood evaluate -- '-1 < 0'`,
		Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error { return f.run(cmd, args[0]) },
	}
	f.world.register(cmd)
	registerImpl(cmd, &f.setup)
	return cmd
}

func (f *evaluateFlags) run(cmd *cobra.Command, argument string) error {
	file, err := readExpression(cmd, argument)
	if err != nil {
		return err
	}
	defer readAsImpl(cmd, f.setup.Implementation)()
	e, err := parseExpr(cmd, file)
	if err != nil {
		return err
	}
	given := map[ast.Op]string{ast.OpPrincipal: f.world.principal, ast.OpAction: f.world.action, ast.OpResource: f.world.resource}
	for node := range e.All() {
		if flag, isEntity := given[node.Op]; isEntity && flag == "" && f.world.requestJSON == "" {
			return file.Errorf(node.Span, "the %s is not given", node.Op).WithHint(fmt.Sprintf("use --%s or --request-json", node.Op))
		}
	}
	w, err := f.world.load(cmd, f.setup.Implementation)
	if err != nil {
		return err
	}
	v, err := f.evaluate(cmd, e, w)
	if failure, failed := errors.AsType[*engine.EvalError](err); failed {
		if failure.Span == (source.Span{}) {
			failure.Span = e.Span
		}
		return file.Errorf(failure.Span, "%s", failure.Message)
	} else if err != nil {
		return err
	}
	return printCedar(cmd.OutOrStdout(), v.String()+"\n")
}

func readExpression(cmd *cobra.Command, argument string) (*source.File, error) {
	if argument == stdinPath {
		return readFile(cmd, argument)
	}
	return source.Decode("<expression>", []byte(argument))
}

func parseExpr(cmd *cobra.Command, file *source.File) (*ast.Expr, error) {
	e, err := syntax.ParseExpr(file)
	return reread(cmd, e, err, func(model proved.Reader) (*ast.Expr, error) { return model.Expr(cmd.Context(), file) })
}

func (f *evaluateFlags) evaluate(cmd *cobra.Command, e *ast.Expr, w world) (value.Value, error) {
	if f.setup.Implementation == engineImpl {
		return engine.Evaluate(e, w.entities, w.request)
	}
	session, err := openSession(cmd, f.setup)
	if err != nil {
		return value.Value{}, err
	}
	defer session.Close()
	v, err := session.Evaluate(cmd.Context(), w.declared, w.declaredRequest, e)
	return v, w.explain(err)
}
