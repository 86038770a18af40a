package codegen

import (
	"github.com/kxrun/kx/internal/byteset"
	"github.com/kxrun/kx/internal/core"
)

// Note [Masks]
//
// Take `/[^,]*,/ ~/[^,]*,/` on "ab,cd,". The scan of the first field classifies 64 bytes, and so finds the second comma
// too. The scan of the second field takes its stop from that result, the mask, and loads nothing.
//
// In a state with a Mask, a register holds the stops from the cursor to the end of the last 64 bytes classified; if it
// is zero, the scan classifies again. An action keeps that true if it is known how many stops it passes. Any other
// action into such a state clears the mask, and so does the end of a line: masks then start with the records, and run
// out where the processor can predict it.
// A scan with other stops may lie between, such as one over blanks. It clears the mask only if it can have passed a stop.

// shareMasks gives a Mask to the scans that are followed by a scan with the same stops, and to the states between.
func (l *lowering) shareMasks() {
	scans := map[byteset.Set]*Scan{}
	var reached []*State
	for _, s := range l.States {
		if scan := s.Scan; scan != nil && scan.suitsMask() {
			if scans[scan.Over] == nil {
				scans[scan.Over] = scan
			}
			s.Mask, reached = scans[scan.Over], append(reached, s)
		}
	}
	type link struct {
		from   *State
		action *Action
	}
	links := make([][]link, len(l.States))
	useful := reached[:len(reached):len(reached)]
	for i := 0; i < len(reached); i++ {
		s := reached[i]
		s.eachAction(func(a *Action, bytes []byteset.Set) {
			passed, known := stopsPassed(s.Mask, bytes)
			if known && a.To.Mask == nil && a.To.canKeep(s.Mask) {
				a.To.Mask, reached = s.Mask, append(reached, a.To)
			}
			if known && a.To.Mask == s.Mask && (a.To.Scan == nil || a.To.Scan.Base != FromCursor) {
				a.StopsPassed, links[a.To.Index] = passed, append(links[a.To.Index], link{s, a})
			}
		})
	}
	needed := make([]bool, len(l.States))
	for i := 0; i < len(useful); i++ {
		for _, link := range links[useful[i].Index] {
			if !needed[link.from.Index] && !link.from.ScansByMask() {
				useful = append(useful, link.from)
			}
			link.action.KeepsMask, needed[link.from.Index], needed[useful[i].Index] = true, true, true
		}
	}
	for _, s := range reached {
		if !needed[s.Index] {
			s.Mask = nil
		}
	}
}

// ScansByMask reports whether the state's scan takes its stops from the mask. Any other only leaves the mask valid.
func (s *State) ScansByMask() bool { return s.Mask != nil && s.Scan != nil && s.Scan.suitsMask() }

// StartsMask reports whether the state's scan always classifies at the cursor, and leaves the mask to later ones.
func (s *State) StartsMask() bool { return s.ScansByMask() && s.Scan.Base == FromCursor }

func (scan *Scan) suitsMask() bool {
	isPlain := !scan.Rare && scan.Ahead == nil && scan.Detour == nil && scan.Kind != Map && scan.Dst == core.Out
	return isPlain && scan.Base != FromAnchor && scan.Width <= Block
}

// DropsMask reports whether the state's scan must empty the mask if it passes any byte, as one over blanks may.
func (s *State) DropsMask() bool {
	return s.Mask != nil && !s.ScansByMask() && !s.Scan.Over.Minus(s.Mask.Over).Empty()
}

// canKeep reports whether a state without a mask of its own can keep track of another's.
func (s *State) canKeep(mask *Scan) bool {
	if s.Anchors {
		return false
	}
	if scan := s.Scan; scan != nil {
		return !scan.Last && scan.Ahead == nil && scan.Detour == nil && (scan.Rare && scan.Over != byteset.All || scan.Over.Minus(mask.Over).Empty())
	}
	return !s.Tabled && (s.Count == nil || s.Count.Over.Minus(mask.Over).Empty())
}

// eachAction visits the run or the fork, and the edges that the scan leaves anything to, with the bytes that each reads.
func (s *State) eachAction(visit func(*Action, []byteset.Set)) {
	if s.Run != nil {
		visit(&s.Run.Action, s.Run.Bytes)
	}
	if s.Fork != nil {
		visit(&s.Fork.Action, s.Fork.bytes())
	}
	for _, e := range s.Edges {
		if s.Scan == nil || !e.On.Minus(s.Scan.Over).Empty() {
			visit(&e.Action, []byteset.Set{e.On})
		}
	}
}

func stopsPassed(scan *Scan, bytes []byteset.Set) (n int, known bool) {
	for _, set := range bytes {
		switch {
		case set == newline:
			return 0, false
		case set.And(scan.Over).Empty():
			n++
		case !set.Minus(scan.Over).Empty():
			return 0, false
		}
	}
	return n, true
}
