package native

import (
	"encoding/binary"

	"github.com/kxrun/kx/codegen"
)

// The fields of the record that a way of a fork has in the data. See Note [Forks] in codegen.
const (
	WayRanges = 0                                // the five vectors of its Ranges in order, a lane each
	WayPicks  = 6 * laneSize                     // as in a Piece
	WayText   = WayPicks + codegen.MostWayOutput // as in a Piece
	WaySize   = WayRanges + 5*laneSize           // 8 bytes: of the output

	wayRecordSize = WayText + codegen.MostWayOutput
)

func (p *planner) fork(f *codegen.Fork, miss Label) TakeFork {
	step := TakeFork{Length: f.Length, Miss: miss, Lengths: p.reserve(256, 64), Records: p.reserve(4*256, 64)}
	for i := range f.Ways {
		way, offset := &f.Ways[i], p.reserve(wayRecordSize, 32)
		record, ranges, cells := p.Data[offset:], RangesOf(way), cellsOf(way.Ops)
		for n, vector := range ranges.Vectors() {
			copy(record[WayRanges+n*laneSize:], vector[:laneSize])
		}
		fillShuffle(cells, 0, record[WayPicks:], record[WayText:])
		record[WaySize] = byte(len(cells))
		for b := range way.Bytes[0].Bytes() {
			p.Data[step.Lengths+int(b)] = byte(way.Length)
			binary.LittleEndian.PutUint32(p.Data[step.Records+4*int(b):], uint32(offset))
		}
		step.Size, step.Words = max(step.Size, len(cells)), step.Words || ranges.Words > 0
	}
	return step
}
