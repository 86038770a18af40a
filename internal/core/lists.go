package core

import (
	"bytes"
	"strconv"
)

// A regular grammar can neither compare two texts nor pair the items of two lists. These functions do that for it.
// A list has an item on each line.

// Unique is $unique. It copies a list of names, but gives an empty one its number, and a repeated one a suffix:
// a, a, "" and a_2 become a, a_3, 3 and a_2.
func Unique(dst, src []byte) ([]byte, error) {
	names := bytes.Split(src, []byte{'\n'})
	if len(names[len(names)-1]) == 0 {
		names = names[:len(names)-1]
	}
	taken, uses := map[string]bool{}, map[string]int{}
	for _, name := range names {
		taken[string(name)] = true
	}
	for i, given := range names {
		base := string(given)
		if base == "" {
			base = strconv.Itoa(i + 1)
		}
		name, firstUse := base, len(given) > 0 && uses[base] == 0
		suffix := max(uses[base], 1)
		for taken[name] && !firstUse {
			suffix++
			name = base + "_" + strconv.Itoa(suffix)
		}
		if len(given) > 0 {
			uses[base] = suffix
		}
		taken[name] = true
		dst = append(append(dst, name...), '\n')
	}
	return dst, nil
}

// Members is $members. It takes a list of names, an empty line and a list of values, all escaped for JSON, and
// writes "name":value for each value that is not empty, with commas between. A value that has no name gets its
// number, as from Unique.
func Members(dst, src []byte) ([]byte, error) {
	values := src
	for more := true; more; {
		var name []byte
		name, values = cutLine(values)
		more = len(name) > 0
	}
	names, start := bytes.TrimSuffix(src[:len(src)-len(values)], []byte{'\n'}), len(dst)
	for rest := names; len(values) > 0; {
		if len(rest) == 0 {
			rest = furtherNames(names, bytes.Count(values, []byte{'\n'})+1)
		}
		var name, value []byte
		name, rest = cutLine(rest)
		value, values = cutLine(values)
		if len(value) == 0 {
			continue
		}
		if len(dst) > start {
			dst = append(dst, ',')
		}
		dst = append(append(append(append(dst, '"'), name...), '"', ':'), value...)
	}
	return dst, nil
}

// furtherNames returns a list of n names that follow the given ones.
func furtherNames(names []byte, n int) []byte {
	all, _ := Unique(nil, append(bytes.Clone(names), bytes.Repeat([]byte{'\n'}, n)...))
	for range bytes.Count(names, []byte{'\n'}) {
		_, all = cutLine(all)
	}
	return all
}

func cutLine(text []byte) (line, rest []byte) {
	if i := bytes.IndexByte(text, '\n'); i >= 0 {
		return text[:i], text[i+1:]
	}
	return text, nil
}
