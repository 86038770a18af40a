package codegen

import (
	"bytes"
	"slices"

	"github.com/kxrun/kx/internal/byteset"
	"github.com/kxrun/kx/internal/core"
)

const (
	// longestLine is the mean length above which a sample has too few lines to learn from.
	longestLine = 1024
	// mostLines bounds the time to follow them.
	mostLines = 256
)

var newline = byteset.Of('\n')

// lineStart is a visit at the start of a line.
type lineStart struct {
	visit
	looped bool // the state's loop has passed the newline
	shared bool // or an edge that other bytes take too, as in /[ \n]/
	stops  int  // of the state, in the line before
}

// HasLines reports whether the sample has enough lines for traces to follow.
func (sample Sample) HasLines() bool {
	lines, size := 0, 0
	for _, excerpt := range sample {
		lines, size = lines+bytes.Count(excerpt.text, []byte{'\n'}), size+len(excerpt.text)
	}
	return lines*longestLine > size
}

// analyseLines finds the state in which most of the sample's lines start, unless traces would not pay.
// If the state's loop passes most newlines, it keeps them out of the scan to come.
func (l *lowering) analyseLines() {
	if !l.sample.HasLines() {
		return
	}
	l.text = l.sample.text()
	byState, end := make([][]lineStart, len(l.States)), 0
	for _, excerpt := range l.sample {
		start := end
		end += len(excerpt.text)
		l.findLineStarts(byState, l.StateOf(excerpt.from), visit{at: start, end: end})
	}
	first := l.States[0]
	for i := range byState {
		if len(byState[i]) > len(byState[first.Index]) {
			first = l.States[i]
		}
	}
	lines, looped, unnoticed := byState[first.Index], 0, 0
	for _, line := range lines {
		if line.looped {
			looped++
		}
		if line.looped || line.shared && line.stops > 1 {
			unnoticed++
		}
	}
	if len(lines) == 0 || first.Tabled || first.loop != nil && (first.loop.Ahead != nil || first.loop.Last && first.loop.Over.Has('\n')) {
		return
	}
	if 2*unnoticed > len(lines) && !stopAlike(lines) {
		return
	}
	if 2*looped > len(lines) {
		if first.loop.Over == newline {
			return
		}
		first.loop.Over = first.loop.Over.Minus(newline)
	}
	l.startsLines = first
	for _, line := range lines {
		l.lineStarts = append(l.lineStarts, line.visit)
	}
}

// findLineStarts steps the program from a visit to a state, and notes the first few lines that start.
func (l *lowering) findLineStarts(byState [][]lineStart, s *State, v visit) {
	stops := make([]int, len(l.States))
	for most := mostLines/len(l.sample) + 1; s != nil && v.at < v.end && most > 0; {
		b := l.text[v.at]
		looped := s.loop != nil && !s.loop.Last && s.loop.Over.Has(b)
		shared := false
		if !looped {
			stops[s.Index]++
			i := s.edgeOn(l.text[v.at:])
			if i < 0 {
				return
			}
			s, shared = s.Edges[i].To, s.Edges[i].On != newline
		}
		v.at++
		if b == '\n' && v.at < v.end {
			byState[s.Index] = append(byState[s.Index], lineStart{v, looped, shared, stops[s.Index]})
			stops[s.Index] = 0
			most--
		}
	}
}

func (s *State) scansNewline() bool { return s.Scan != nil && s.Scan.Over.Has('\n') }

// stopAlike reports whether most lines have the same number of stops, so that a trace can foresee them.
// Only then does it pay to branch at the ends of lines, if the program would not.
func stopAlike(lines []lineStart) bool {
	var byStops [32]int
	for _, line := range lines {
		if line.stops > 1 && line.stops < len(byStops) {
			byStops[line.stops]++
		}
	}
	return 2*slices.Max(byStops[:]) > len(lines)
}

// leadToRoot makes the newlines that lead to the root's original lead to the root.
func leadToRoot(root *State, originals []*State) {
	for _, s := range originals {
		i := s.edgeOn([]byte{'\n'})
		if i < 0 || s.Edges[i].To != root.Original || s.scansNewline() {
			continue
		}
		e := s.Edges[i]
		if e.On != newline {
			e.On = e.On.Minus(newline)
			e = new(*e)
			s.Edges = append(s.Edges, e)
		}
		e.On, e.To = newline, root
	}
}

// Note [The next line]
//
// On short lines such as "1,ab,c\n", the processor could work on the next line while it waits for the scans of this one,
// if only it knew where that starts. So the root looks for the newline at once. When the trace comes back, it compares
// the cursor with that place, and if they are equal, as the processor guesses, goes on from the place, not the cursor.

// blockOfLineEnds returns how far from their starts the block lies that nearly all lines end in, or nil if none does.
func (t *tracer) blockOfLineEnds(starts []visit) *int {
	var lengths []int
	for _, v := range starts {
		if n := bytes.IndexByte(t.rest(v, 0), '\n'); n >= 0 {
			lengths = append(lengths, n)
		}
	}
	if len(lengths) == 0 {
		return nil
	}
	slices.Sort(lengths)
	outliers := len(lengths) / 32
	shortest, longest := lengths[outliers], lengths[len(lengths)-1-outliers]
	if longest-shortest >= Block || longest >= core.Slack-Block {
		return nil
	}
	return new(max((shortest+longest-Block+1)/2, 0))
}
