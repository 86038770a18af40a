package reference

import (
	"encoding/binary"

	"github.com/kxrun/kx/internal/byteset"
	"github.com/kxrun/kx/internal/config"
)

// allowance holds the errors left to each approximate match around a point, the
// outermost first. It is a string of four-byte numbers, so that it can be a key.
type allowance string

func (a allowance) depth() int { return len(a) / 4 }

func (a allowance) push(errors int32) allowance {
	return allowance(binary.BigEndian.AppendUint32([]byte(a), uint32(errors)))
}

// spend takes one error from a level, counted from 0, if it has one.
func (a allowance) spend(level int) (allowance, bool) {
	errors := int32(binary.BigEndian.Uint32([]byte(a[4*level:])))
	return a[:4*level].push(errors-1) + a[4*level+4:], errors > 0
}

// edits returns what the innermost approximate match that has yet to see a read makes of it: the read
// itself, another byte in its place, no byte in its place, or a stray byte before it.
func (m *Matcher) edits(p *point, left allowance) []move {
	part := func(step int, a action, set byteset.Set, then *point) *point {
		return m.at(point{owner: p, step: step, action: a, set: set, then: then, levels: p.levels - 1})
	}
	moves := []move{{to: m.state(part(0, p.action, p.set, p.then), left)}}
	fewer, ok := left.spend(p.levels - 1)
	if !ok || p.set.Empty() {
		return moves
	}
	corrected := p.then
	if p.action == echo {
		corrected = m.at(point{owner: p, action: write, text: string([]byte{p.set.Min()}), then: p.then})
	}
	if m.config.Metric != config.LCS {
		moves = append(moves, move{to: m.state(part(1, read, p.set.Not(), corrected), fewer)})
	}
	if m.config.Metric != config.Hamming {
		moves = append(moves, move{to: m.state(corrected, fewer)}, move{to: m.state(part(2, read, byteset.All, p), fewer)})
	}
	return moves
}

// leaveApprox ends an approximate match, or else takes a stray byte after its term.
func (m *Matcher) leaveApprox(p *point, left allowance) []move {
	level := left.depth() - 1
	moves := []move{{to: m.state(p.then, left[:4*level])}}
	if fewer, ok := left.spend(level); ok && m.config.Metric != config.Hamming {
		stray := m.at(point{owner: p, action: read, set: byteset.All, then: p, levels: level})
		moves = append(moves, move{to: m.state(stray, fewer)})
	}
	return moves
}
