package gtdpl

import "slices"

// order lists the rules so that each comes after those that it can run without
// reading. If there is no such order it returns a cycle instead. It keeps its own
// stack because a chain of rules can be as long as the source.
func order(rules []Rule, empty []bool) (sorted, cycle []ID) {
	const unseen, open, closed = 0, 1, 2
	state := make([]uint8, len(rules))
	var path []ID
	for root := range rules {
		if state[root] == unseen {
			path, state[root] = append(path, ID(root)), open
		}
	descend:
		for len(path) > 0 {
			id := path[len(path)-1]
			if r := rules[id]; r.Kind == Cond || r.Kind == jump {
				next := [...]ID{r.X, r.Z, EmptyID}
				if empty[r.X] {
					next[2] = r.Y
				}
				for _, to := range next {
					switch state[to] {
					case open:
						return nil, path[slices.Index(path, to):]
					case unseen:
						path, state[to] = append(path, to), open
						continue descend
					}
				}
			}
			sorted, state[id] = append(sorted, id), closed
			path = path[:len(path)-1]
		}
	}
	return sorted, nil
}

// renumber puts the rules in the sorted order and leaves the jumps out. It also returns each old rule's new ID.
func renumber(rules []Rule, sorted []ID) ([]Rule, []ID) {
	moved := make([]ID, len(rules))
	result := make([]Rule, 0, len(rules))
	for _, id := range sorted {
		if r := rules[id]; r.Kind == jump {
			moved[id] = moved[r.X]
		} else {
			moved[id], result = ID(len(result)), append(result, r)
		}
	}
	for i := range result {
		r := &result[i]
		r.X, r.Y, r.Z = moved[r.X], moved[r.Y], moved[r.Z]
	}
	return result, moved
}
