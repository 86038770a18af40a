package native

import (
	"encoding/binary"

	"github.com/kxrun/kx/codegen"
	"github.com/kxrun/kx/internal/byteset"
)

const laneSize = 16

// Ranges is as much of a run's test as vectors can do: whether each byte lies at most its width above its low.
// A pair such as the month in `0[1-9]|1[0-2]` is a range too, from "01" to "12", once a shuffle has made a word of it.
type Ranges struct {
	Lows, Widths         [codegen.LongestRun]byte
	Picks                [codegen.LongestRun]byte
	WordLows, WordWidths [codegen.LongestRun]byte

	Bytes, Words int             // how many are tested
	OtherPairs   []*codegen.Pair // those that are not
}

// RangesOf returns the ranges of a run. A byte without one, also past the run's end, has the greatest width.
func RangesOf(run *codegen.Run) *Ranges {
	r := new(Ranges)
	for i := range r.Widths {
		r.Widths[i], r.Picks[i] = 0xff, NoPick
	}
	for i, set := range run.Bytes {
		if within, ok := set.RangeWithout(set.Not()); ok && set != byteset.All {
			r.setByte(i, within)
		}
	}
	for i := range run.Pairs {
		pair := &run.Pairs[i]
		at := int(pair.Offset)
		interval, ok := pair.Interval()
		if !ok || at%laneSize == laneSize-1 {
			r.OtherPairs = append(r.OtherPairs, pair)
			continue
		}
		r.setByte(at, interval.First)
		r.setByte(at+1, interval.Second)
		word := at &^ 1
		r.Picks[word], r.Picks[word+1] = byte(at+1), byte(at)
		binary.LittleEndian.PutUint16(r.WordLows[word:], interval.Least)
		binary.LittleEndian.PutUint16(r.WordWidths[word:], interval.Most-interval.Least)
		r.Words++
	}
	return r
}

func (r *Ranges) setByte(i int, within byteset.Range) {
	r.Lows[i], r.Widths[i] = within.Lo, within.Hi-within.Lo
	r.Bytes++
}

// Vectors returns the vectors in the order that they are declared and used.
func (r *Ranges) Vectors() [5][]byte {
	return [...][]byte{r.Lows[:], r.Widths[:], r.Picks[:], r.WordLows[:], r.WordWidths[:]}
}
