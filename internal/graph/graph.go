// Package graph finds paths and cycles in directed graphs.
package graph

// Components numbers the strongly connected components of the graph on the
// vertices 0 to n-1: no edge leads to a component with a higher number. The
// i-th edge out of v leads to edge(v, i), which is negative after the last one.
//
// It is Tarjan's algorithm with a stack of its own, as paths may be millions of vertices long.
func Components(n int, edge func(v, i int32) int32) []int32 {
	const unplaced = -1
	type visit struct{ v, edges, order int32 }
	var (
		component    = make([]int32, n)
		low          = make([]int32, n) // 0 until visited
		path         []visit
		open         []int32
		order, count int32
	)
	enter := func(v int32) {
		order++
		low[v], component[v] = order, unplaced
		path, open = append(path, visit{v: v, order: order}), append(open, v)
	}
	for root := range int32(n) {
		if low[root] == 0 {
			enter(root)
		}
		for len(path) > 0 {
			top := &path[len(path)-1]
			switch w := edge(top.v, top.edges); {
			case w >= 0 && low[w] == 0:
				enter(w) // the edge is looked at again on return
			case w >= 0:
				top.edges++
				if component[w] == unplaced {
					low[top.v] = min(low[top.v], low[w])
				}
			default:
				if low[top.v] == top.order {
					for component[top.v] == unplaced {
						component[open[len(open)-1]] = count
						open = open[:len(open)-1]
					}
					count++
				}
				path = path[:len(path)-1]
			}
		}
	}
	return component
}

// ComponentsOf is Components for a graph that lists the successors of each vertex.
func ComponentsOf(successors [][]int32) []int32 {
	return Components(len(successors), func(v, i int32) int32 {
		if int(i) == len(successors[v]) {
			return -1
		}
		return successors[v][i]
	})
}

// Reaching reports for each of n vertices whether a path leads from it to goal.
// It calls edges twice, which must pass the same edges to visit each time.
func Reaching(n int, goal int32, edges func(visit func(from, to int32))) []bool {
	first, sources := Reverse(n, edges)
	reaches := make([]bool, n)
	reaches[goal] = true
	for stack := []int32{goal}; len(stack) > 0; {
		v := stack[len(stack)-1]
		stack = stack[:len(stack)-1]
		for _, from := range sources[first[v]:first[v+1]] {
			if !reaches[from] {
				reaches[from] = true
				stack = append(stack, from)
			}
		}
	}
	return reaches
}

// Reverse lists the edges by target: those into v come from sources[first[v]:first[v+1]].
// It calls edges as Reaching does.
func Reverse(n int, edges func(visit func(from, to int32))) (first, sources []int32) {
	first = make([]int32, n+1)
	edges(func(_, to int32) { first[to]++ })
	for v := range n {
		first[v+1] += first[v]
	}
	sources = make([]int32, first[n])
	edges(func(from, to int32) {
		first[to]--
		sources[first[to]] = from
	})
	return first, sources
}
