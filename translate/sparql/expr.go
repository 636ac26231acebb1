package sparql

import "github.com/quadrille-rdf/quadrille/translate/rdf"

// Expr is an expression: a Var, a Constant, a *Call or an *Exists.
type Expr interface{ isExpr() }

// Constant is a term in an expression.
type Constant struct{ Term rdf.Term }

// Call applies an operator or a function.
//
// Name is one of:
//   - an operator: "||" and "&&" (two or more arguments), "!", "=", "!=", "<", "<=", ">", ">=", "*", "/",
//     and "+" and "-" (one or two arguments);
//   - "IN" or "NOT IN", whose first argument is the value that is looked for;
//   - a built-in's keyword in upper case, such as "SAMETERM", with URI and isURI spelled "IRI" and "ISIRI";
//   - the IRI of a cast or of an extension function.
type Call struct {
	Name string
	Args []Expr
}

// Exists is EXISTS. NOT EXISTS is a call of "!" on it.
type Exists struct{ Pattern Pattern }

func (Var) isExpr()      {}
func (Constant) isExpr() {}
func (*Call) isExpr()    {}
func (*Exists) isExpr()  {}

// NewCall returns the call of name on args.
func NewCall(name string, args ...Expr) *Call { return &Call{Name: name, Args: args} }
