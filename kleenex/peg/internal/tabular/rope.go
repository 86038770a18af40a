package tabular

import (
	"iter"
	"slices"
)

// rope is the immutable value of a register; nil is empty. Values share their
// parts, so that adding to either end of a register does not copy it.
type rope struct {
	text        []byte // of a leaf
	left, right *rope
	size        int64
}

// shortRope is the size up to which copying beats a node of its own.
const shortRope = 256

func leaf(text []byte) *rope {
	if len(text) == 0 {
		return nil
	}
	return &rope{text: slices.Clone(text), size: int64(len(text))}
}

func (r *rope) len() int64 {
	if r == nil {
		return 0
	}
	return r.size
}

// join merges short neighbours, so that nodes take little room beside the text.
func join(a, b *rope) *rope {
	switch {
	case a == nil:
		return b
	case b == nil:
		return a
	case a.size+b.size <= shortRope:
		return &rope{text: slices.Concat(a.text, b.text), size: a.size + b.size}
	case a.right != nil && a.right.size+b.size <= shortRope:
		a, b = a.left, join(a.right, b)
	case b.left != nil && a.size+b.left.size <= shortRope:
		a, b = join(a, b.left), b.right
	}
	return &rope{left: a, right: b, size: a.size + b.size}
}

// pieces yields the leaves in order. A rope can be very deep, hence the explicit stack.
func (r *rope) pieces() iter.Seq[[]byte] {
	return func(yield func([]byte) bool) {
		var later []*rope
		for at := r; at != nil; {
			for at.left != nil {
				later, at = append(later, at.right), at.left
			}
			if !yield(at.text) || len(later) == 0 {
				return
			}
			at, later = later[len(later)-1], later[:len(later)-1]
		}
	}
}

// bytes returns a copy of the value.
func (r *rope) bytes() []byte {
	text := make([]byte, 0, r.len())
	for piece := range r.pieces() {
		text = append(text, piece...)
	}
	return text
}
