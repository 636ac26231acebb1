package mongoql

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/dop251/goja/ast"
	js "github.com/dop251/goja/parser"
	"github.com/dop251/goja/token"
	"go.mongodb.org/mongo-driver/v2/bson"

	"github.com/quadrille-rdf/quadrille/translate/document"
)

// The kinds of Script besides JavaScript's == === < <= > >= && || and !. An inequality is ! of an equality.
const (
	ScriptLiteral = "literal" // Value; undefined is the zero Value
	ScriptField   = "field"   // Path, from this
)

// Script is a $where that was compiled, and needs no JavaScript engine.
type Script struct {
	Op    string
	Args  []*Script
	Path  []string
	Value document.Value
}

// maxWhereSize bounds the work of parsing a script, and the depth of a compiled one.
const maxWhereSize = 64 << 10

func readWhere(v document.Value) (*Condition, error) {
	if v.Type != bson.TypeString && v.Type != bson.TypeJavaScript {
		return nil, invalid("$where", "needs a string or a function")
	}
	condition := &Condition{Op: OpWhere, Code: string(v.StringBytes())}
	program, err := ParseWhere(condition.Code)
	if err != nil {
		return nil, invalid("$where", "is not valid: %v", err)
	}
	function := soleFunction(program)
	parameters, body := function.ParameterList, withoutEmpty(function.Body.List)
	if len(body) == 1 && len(parameters.List) == 0 && parameters.Rest == nil &&
		function.Name == nil && !function.Async && !function.Generator {
		if result, ok := body[0].(*ast.ReturnStatement); ok {
			condition.Script = compileScript(result.Argument)
		}
	}
	return condition, nil
}

// ParseWhere returns a program whose value is the function that the server makes of a $where: the code is a
// function, or a function's body, or statements of which the last is the result.
func ParseWhere(code string) (*ast.Program, error) {
	if len(code) > maxWhereSize {
		return nil, fmt.Errorf("it is longer than %d bytes", maxWhereSize)
	}
	if strings.TrimSpace(code) == "" {
		return nil, errors.New("it is empty")
	}
	if !strings.HasPrefix(strings.TrimSpace(code), "(") {
		if program, err := parseScript("(" + strings.TrimRight(code, "; \t\r\n") + "\n)"); err == nil && soleFunction(program) != nil {
			return program, nil
		}
	}
	program, err := parseScript("(function(){" + code + "\n})")
	if err != nil {
		return nil, err
	}
	function := soleFunction(program)
	if function == nil {
		return nil, errors.New("its braces do not balance")
	}
	body := withoutEmpty(function.Body.List)
	// Code that also parses outside a function has no return statement.
	if _, err := parseScript(code); err == nil && len(body) > 0 {
		if last, ok := body[len(body)-1].(*ast.ExpressionStatement); ok {
			body[len(body)-1] = &ast.ReturnStatement{Return: last.Idx0(), Argument: last.Expression}
			function.Body.List = body
		}
	}
	return program, nil
}

func parseScript(code string) (program *ast.Program, err error) {
	// The parser panics on some malformed input.
	defer func() {
		if recover() != nil {
			err = errors.New("syntax error")
		}
	}()
	program, err = js.ParseFile(nil, "$where", code, js.IgnoreRegExpErrors, js.WithDisableSourceMaps)
	if list, ok := errors.AsType[js.ErrorList](err); ok && len(list) > 0 {
		err = errors.New("syntax error: " + list[0].Message)
	}
	return program, err
}

func soleFunction(program *ast.Program) *ast.FunctionLiteral {
	if len(program.Body) != 1 {
		return nil
	}
	statement, ok := program.Body[0].(*ast.ExpressionStatement)
	if !ok {
		return nil
	}
	function, _ := statement.Expression.(*ast.FunctionLiteral)
	return function
}

func withoutEmpty(statements []ast.Statement) []ast.Statement {
	return slices.DeleteFunc(slices.Clone(statements), func(statement ast.Statement) bool {
		_, empty := statement.(*ast.EmptyStatement)
		return empty
	})
}

// compileScript returns nil for what needs an engine.
func compileScript(node ast.Expression) *Script {
	if value, ok := scriptLiteral(node); ok {
		return &Script{Op: ScriptLiteral, Value: value}
	}
	switch node := node.(type) {
	case *ast.UnaryExpression:
		if node.Operator == token.NOT {
			return applyScript("!", compileScript(node.Operand))
		}
	case *ast.BinaryExpression:
		left, right := compileScript(node.Left), compileScript(node.Right)
		switch op := node.Operator.String(); op {
		case "==", "===", "<", "<=", ">", ">=", "&&", "||":
			return applyScript(op, left, right)
		case "!=", "!==":
			return applyScript("!", applyScript("="+op[1:], left, right))
		}
	default:
		if path, ok := scriptPath(node); ok && len(path) > 0 {
			return &Script{Op: ScriptField, Path: path}
		}
	}
	return nil
}

func applyScript(op string, args ...*Script) *Script {
	if slices.Contains(args, nil) {
		return nil
	}
	return &Script{Op: op, Args: args}
}

func scriptLiteral(node ast.Expression) (document.Value, bool) {
	switch node := node.(type) {
	case *ast.NullLiteral:
		return document.Value{Type: bson.TypeNull}, true
	case *ast.BooleanLiteral:
		return ValueOf(node.Value), true
	case *ast.StringLiteral:
		// A lone surrogate has no UTF-8 form, and comes out as U+FFFD.
		text := node.Value.String()
		return ValueOf(text), !strings.ContainsRune(text, '\uFFFD')
	case *ast.NumberLiteral:
		switch number := node.Value.(type) {
		case int64:
			return ValueOf(float64(number)), true
		case float64:
			return ValueOf(number), true
		}
	case *ast.UnaryExpression:
		if operand, _ := scriptLiteral(node.Operand); node.Operator == token.MINUS && operand.Type == bson.TypeDouble {
			return ValueOf(-operand.Raw().Double()), true
		}
	case *ast.Identifier:
		return document.Value{}, node.Name == "undefined"
	}
	return document.Value{}, false
}

func scriptPath(node ast.Expression) ([]string, bool) {
	var owner ast.Expression
	var name string
	switch node := node.(type) {
	case *ast.ThisExpression:
		return nil, true
	case *ast.Identifier:
		return nil, node.Name == "obj"
	case *ast.DotExpression:
		owner, name = node.Left, node.Identifier.Name.String()
	case *ast.BracketExpression:
		member, ok := scriptLiteral(node.Member)
		if index, whole := wholeNumber(member); whole && index < 1<<32 {
			member = ValueOf(strconv.FormatInt(index, 10))
		}
		if !ok || member.Type != bson.TypeString {
			return nil, false
		}
		owner, name = node.Left, string(member.StringBytes())
	default:
		return nil, false
	}
	path, ok := scriptPath(owner)
	builtIn := slices.Contains(objectProperties, name) || len(path) > 0 && slices.Contains(valueProperties, name)
	return append(path, name), ok && !builtIn
}

// These names reach something of JavaScript's own where the data has no such field: on any object, and on
// strings, numbers, arrays, dates and the server's wrappers of BSON types.
var (
	objectProperties = strings.Fields(`constructor hasOwnProperty isPrototypeOf propertyIsEnumerable toLocaleString
		toSource toString valueOf __proto__ __defineGetter__ __defineSetter__ __lookupGetter__ __lookupSetter__`)
	valueProperties = strings.Fields(`anchor at base64 big blink bold bottom charAt charCodeAt concat endsWith entries
		equals every exactValueString exec fetch fill filter find findIndex fixed flags flat floatApprox forEach getDate
		getDay getFullYear getMonth getTime getTimestamp global hex i ignoreCase includes indexOf isObjectId italics join
		keys lastIndex lastIndexOf len link ltrim map match multiline normalize ns pad pop push reduce repeat replace
		reverse rtrim search shift singleton slice small some sort source splice split startsWith sticky str strike sub
		substr substring subtype sup t test toFixed toJSON toLowerCase toNumber toUpperCase tojson top trim unicode
		unshift values`)
)

// Fields calls visit with the top-level field of each path that s reads.
func (s *Script) Fields(visit func(name string)) {
	if s.Op == ScriptField {
		visit(s.Path[0])
	}
	for _, arg := range s.Args {
		arg.Fields(visit)
	}
}
