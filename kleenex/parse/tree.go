package parse

import "iter"

// Kind says which part of a regex a node stands for.
type Kind string

// The kinds of node.
const (
	Text     Kind = "text"     // a literal, a class, a repeated class, or nothing; it has no children
	Sequence Kind = "sequence" // its children are the parts
	Choice   Kind = "choice"   // its child is the alternative that was taken
	List     Kind = "list"     // *, +, ? or {n,m}; its children are the rounds
	Group    Kind = "group"    // a capturing group; its child is what the group holds
)

// Node is a node of a parse tree. It matched input[Start:End].
type Node struct {
	Kind       Kind
	Name       string // of a named group
	Index      int    // of a choice, the alternative, from 0; of a group, its number, from 1
	Start, End int
	Children   []Node
}

// Matches yields every match of the groups of that name, in the order of the input: n itself and the nodes within it.
//
// With each comes its place in the list of lists that the repetitions make: the
// round, from 0, of each List between n and the match, outermost first. That slice
// is valid until the next match.
func (n *Node) Matches(name string) iter.Seq2[[]int, *Node] {
	return func(yield func([]int, *Node) bool) {
		if n != nil && name != "" {
			n.matches(name, make([]int, 0, 8), yield)
		}
	}
}

func (n *Node) matches(name string, rounds []int, yield func([]int, *Node) bool) bool {
	if n.Name == name && !yield(rounds[:len(rounds):len(rounds)], n) {
		return false
	}
	if n.Kind == List {
		rounds = append(rounds, 0)
	}
	for i := range n.Children {
		if n.Kind == List {
			rounds[len(rounds)-1] = i
		}
		if !n.Children[i].matches(name, rounds, yield) {
			return false
		}
	}
	return true
}
