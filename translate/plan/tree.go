package plan

import "slices"

// Inputs returns a node's inputs. A Scan's input is its body.
func Inputs(node Node) []Node {
	fields := node.inputs()
	inputs := make([]Node, len(fields))
	for i, field := range fields {
		inputs[i] = *field
	}
	return inputs
}

// MapInputs returns the node with each input rewritten, or the node itself if none changed.
func MapInputs(node Node, rewrite func(Node) Node) Node {
	var changed []*Node
	result := node
	for i, field := range node.inputs() {
		input := rewrite(*field)
		if input == *field {
			continue
		}
		if changed == nil {
			result = node.clone()
			changed = result.inputs()
		}
		*changed[i] = input
	}
	return result
}

// WithInputs returns the node over other inputs, or the node itself if they are the same.
func WithInputs(node Node, inputs ...Node) Node {
	next := -1
	return MapInputs(node, func(Node) Node { next++; return inputs[next] })
}

// Rewrite applies a function to every node, inputs first.
func Rewrite(node Node, rewrite func(Node) Node) Node {
	return rewrite(MapInputs(node, func(input Node) Node { return Rewrite(input, rewrite) }))
}

// Walk visits every node, inputs last.
func Walk(node Node, visit func(Node)) {
	visit(node)
	for _, field := range node.inputs() {
		Walk(*field, visit)
	}
}

// Copy returns a shallow copy, to be changed before it enters a tree.
func Copy[T any](node *T) *T {
	copied := *node
	return &copied
}

func fieldsOf(nodes []Node) []*Node {
	fields := make([]*Node, len(nodes))
	for i := range nodes {
		fields[i] = &nodes[i]
	}
	return fields
}

func (n *Union) inputs() []*Node     { return fieldsOf(n.Inputs) }
func (n *Join) inputs() []*Node      { return fieldsOf(n.Inputs) }
func (n *Values) inputs() []*Node    { return nil }
func (n *Seed) inputs() []*Node      { return nil }
func (n *Service) inputs() []*Node   { return nil }
func (n *Count) inputs() []*Node     { return nil }
func (n *Match) inputs() []*Node     { return nil }
func (n *Tuples) inputs() []*Node    { return nil }
func (n *Scan) inputs() []*Node      { return []*Node{&n.Body} }
func (n *LeftJoin) inputs() []*Node  { return []*Node{&n.Left, &n.Right} }
func (n *Minus) inputs() []*Node     { return []*Node{&n.Left, &n.Right} }
func (n *Exists) inputs() []*Node    { return []*Node{&n.Left, &n.Right} }
func (n *Reach) inputs() []*Node     { return []*Node{&n.Input, &n.Edges} }
func (n *Filter) inputs() []*Node    { return []*Node{&n.Input} }
func (n *Extend) inputs() []*Node    { return []*Node{&n.Input} }
func (n *Number) inputs() []*Node    { return []*Node{&n.Input} }
func (n *Project) inputs() []*Node   { return []*Node{&n.Input} }
func (n *Distinct) inputs() []*Node  { return []*Node{&n.Input} }
func (n *Group) inputs() []*Node     { return []*Node{&n.Input} }
func (n *Order) inputs() []*Node     { return []*Node{&n.Input} }
func (n *Slice) inputs() []*Node     { return []*Node{&n.Input} }
func (n *Publish) inputs() []*Node   { return []*Node{&n.Input} }
func (n *Construct) inputs() []*Node { return []*Node{&n.Input} }
func (n *Gather) inputs() []*Node    { return []*Node{&n.Input} }
func (n *Credit) inputs() []*Node    { return []*Node{&n.Input} }

func (n *Union) clone() Node     { return &Union{Inputs: slices.Clone(n.Inputs)} }
func (n *Join) clone() Node      { return &Join{Inputs: slices.Clone(n.Inputs)} }
func (n *Values) clone() Node    { return Copy(n) }
func (n *Seed) clone() Node      { return Copy(n) }
func (n *Service) clone() Node   { return Copy(n) }
func (n *Count) clone() Node     { return Copy(n) }
func (n *Match) clone() Node     { return Copy(n) }
func (n *Tuples) clone() Node    { return Copy(n) }
func (n *Scan) clone() Node      { return Copy(n) }
func (n *LeftJoin) clone() Node  { return Copy(n) }
func (n *Minus) clone() Node     { return Copy(n) }
func (n *Exists) clone() Node    { return Copy(n) }
func (n *Reach) clone() Node     { return Copy(n) }
func (n *Filter) clone() Node    { return Copy(n) }
func (n *Extend) clone() Node    { return Copy(n) }
func (n *Number) clone() Node    { return Copy(n) }
func (n *Project) clone() Node   { return Copy(n) }
func (n *Distinct) clone() Node  { return Copy(n) }
func (n *Group) clone() Node     { return Copy(n) }
func (n *Order) clone() Node     { return Copy(n) }
func (n *Slice) clone() Node     { return Copy(n) }
func (n *Publish) clone() Node   { return Copy(n) }
func (n *Construct) clone() Node { return Copy(n) }
func (n *Gather) clone() Node    { return Copy(n) }
func (n *Credit) clone() Node    { return Copy(n) }
