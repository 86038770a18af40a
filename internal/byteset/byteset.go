// Package byteset holds sets of byte values.
package byteset

import (
	"fmt"
	"iter"
	"math/bits"
	"strings"
)

// Set is a set of bytes. The zero value is empty, and sets compare with ==.
type Set [4]uint64

// All holds every byte.
var All = Set{}.Not()

// Range is the bytes from Lo to Hi, both included.
type Range struct{ Lo, Hi byte }

// Of returns the set of the given bytes.
func Of(members ...byte) Set {
	var s Set
	for _, b := range members {
		s.Add(b)
	}
	return s
}

// Between returns the bytes from lo to hi, both included.
func Between(lo, hi byte) Set {
	var s Set
	for i := range s {
		if from, to := max(int(lo)-i<<6, 0), min(int(hi)-i<<6, 63); from <= to {
			s[i] = ^uint64(0) >> (63 - to + from) << from
		}
	}
	return s
}

// Grid returns the bytes whose high four bits number a bit of highs, and whose low four bits number one of lows.
func Grid(highs, lows uint16) Set {
	var s Set
	for ; highs != 0; highs &= highs - 1 {
		high := bits.TrailingZeros16(highs)
		s[high>>2] |= uint64(lows) << (high & 3 << 4)
	}
	return s
}

// Row returns a bit for each of the sixteen bytes with the given high four bits, set for the members.
func (s *Set) Row(high int) uint16 { return uint16(s[high>>2] >> (high & 3 << 4)) }

// Add puts b in the set.
func (s *Set) Add(b byte) { s[b>>6] |= 1 << (b & 63) }

// Has reports whether b is in the set.
func (s *Set) Has(b byte) bool { return s[b>>6]>>(b&63)&1 != 0 }

// Or returns the union.
func (s Set) Or(t Set) Set { return Set{s[0] | t[0], s[1] | t[1], s[2] | t[2], s[3] | t[3]} }

// And returns the intersection.
func (s Set) And(t Set) Set { return Set{s[0] & t[0], s[1] & t[1], s[2] & t[2], s[3] & t[3]} }

// Minus returns the bytes of s that are not in t.
func (s Set) Minus(t Set) Set { return Set{s[0] &^ t[0], s[1] &^ t[1], s[2] &^ t[2], s[3] &^ t[3]} }

// Not returns the complement.
func (s Set) Not() Set { return Set{^s[0], ^s[1], ^s[2], ^s[3]} }

// Empty reports whether the set has no member.
func (s Set) Empty() bool { return s[0]|s[1]|s[2]|s[3] == 0 }

// Len returns the number of members.
func (s Set) Len() int {
	return bits.OnesCount64(s[0]) + bits.OnesCount64(s[1]) + bits.OnesCount64(s[2]) + bits.OnesCount64(s[3])
}

// Min returns the least member, or 0 for the empty set.
func (s Set) Min() byte {
	for i, word := range s {
		if word != 0 {
			return byte(i<<6 + bits.TrailingZeros64(word))
		}
	}
	return 0
}

// Max returns the greatest member, or 0 for the empty set.
func (s Set) Max() byte {
	for i := len(s) - 1; i >= 0; i-- {
		if s[i] != 0 {
			return byte(i<<6 + bits.Len64(s[i]) - 1)
		}
	}
	return 0
}

// Bytes yields the members in ascending order.
func (s Set) Bytes() iter.Seq[byte] {
	return func(yield func(byte) bool) {
		for i, word := range s {
			for ; word != 0; word &= word - 1 {
				if !yield(byte(i<<6 + bits.TrailingZeros64(word))) {
					return
				}
			}
		}
	}
}

// IsRange reports whether the set has members, and no gap between them.
func (s Set) IsRange() bool { return s.Len() == int(s.Max())-int(s.Min())+1 }

// Ranges returns the set as maximal ranges, in ascending order.
func (s Set) Ranges() []Range {
	var ranges []Range
	var carry uint64
	open := false
	for i, word := range s {
		for edges := word ^ (word<<1 | carry); edges != 0; edges &= edges - 1 {
			at := byte(i<<6 + bits.TrailingZeros64(edges))
			if open {
				ranges[len(ranges)-1].Hi = at - 1
			} else {
				ranges = append(ranges, Range{at, 0xff})
			}
			open = !open
		}
		carry = word >> 63
	}
	return ranges
}

// String writes the set as a regex class.
func (s Set) String() string {
	switch n := s.Len(); {
	case n == 256:
		return "."
	case n > 128:
		return "[^" + s.Not().members() + "]"
	}
	return "[" + s.members() + "]"
}

func (s Set) members() string {
	var text strings.Builder
	for _, r := range s.Ranges() {
		text.WriteString(member(r.Lo))
		if r.Hi-r.Lo > 1 {
			text.WriteByte('-')
		}
		if r.Hi != r.Lo {
			text.WriteString(member(r.Hi))
		}
	}
	return text.String()
}

func member(b byte) string {
	switch {
	case b == '\n':
		return `\n`
	case b == '\r':
		return `\r`
	case b == '\t':
		return `\t`
	case b < ' ' || b > '~':
		return fmt.Sprintf(`\x%02x`, b)
	case strings.IndexByte(`\]^-`, b) >= 0:
		return `\` + string(rune(b))
	}
	return string(rune(b))
}

// Classes groups the bytes that no set of a program tells apart.
type Classes struct {
	Of   [256]uint8 // each byte's class
	Sets []Set      // each class's bytes
}

// In yields the classes that a set has bytes of.
func (c *Classes) In(set Set) iter.Seq[int] {
	return func(yield func(int) bool) {
		for rest := set; !rest.Empty(); {
			class := int(c.Of[rest.Min()])
			rest = rest.Minus(c.Sets[class])
			if !yield(class) {
				return
			}
		}
	}
}

// Partition returns the fewest classes of which each of the sets is a union.
func Partition(sets []Set) *Classes {
	c := &Classes{Sets: []Set{All}}
	for _, set := range sets {
		for i, class := range c.Sets {
			if in := class.And(set); in != class && !in.Empty() {
				c.Sets[i] = class.Minus(set)
				c.Sets = append(c.Sets, in)
			}
		}
	}
	for i, class := range c.Sets {
		for b := range class.Bytes() {
			c.Of[b] = uint8(i)
		}
	}
	return c
}

// RangeWithout returns the least range that holds all of the set, and whether it holds none of another.
func (s Set) RangeWithout(other Set) (Range, bool) {
	r := Range{Lo: s.Min(), Hi: s.Max()}
	return r, Between(r.Lo, r.Hi).And(other).Empty()
}
