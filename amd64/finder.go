package amd64

import (
	"encoding/binary"
	"math/bits"
	"slices"

	"github.com/twitchyliquid64/golang-asm/obj"
	"github.com/twitchyliquid64/golang-asm/obj/x86"

	"github.com/kxrun/kx/codegen/native"
	"github.com/kxrun/kx/internal/byteset"
	"github.com/kxrun/kx/internal/config"
	"github.com/kxrun/kx/sst/search"
)

// The finder's own use of registers. It shares in, inEnd, data and frame with the code of an SST.
var (
	places    = register(x86.REG_R9)
	placesEnd = register(x86.REG_R13)
	entries   = register(x86.REG_DI) // of a hash's or an automaton's table
	passed    = register(x86.REG_R14)
	bx        = register(x86.REG_BX)
	r12       = register(x86.REG_R12)
	r15       = register(x86.REG_R15)
)

type finder struct {
	assembler
	marked bool // an earlier pass has written the places
}

// CompileFinder translates a search's prefilter, and the first test of its candidates.
// See Note [The contract with a finder] in package native.
func CompileFinder(p *search.Plan, set config.InstructionSet) (*native.Finder, error) {
	f := &finder{assembler: newAssembler(set)}
	defer f.release()
	mark := f.enter()
	for _, s := range p.Prefilter.Shuffles {
		switch {
		case set == config.AVX512:
			f.permute(s)
		case s.Buckets == 1:
			f.compare(s)
		default:
			f.shuffle(s)
		}
	}
	for _, pairs := range p.Prefilter.Pairs {
		if f.vector {
			f.shiftOrInVectors(pairs)
		} else {
			f.shiftOr(pairs)
		}
	}
	for _, h := range p.Prefilter.Hashes {
		f.hash(h)
	}
	if !f.marked {
		f.pass(32, func() { f.op(x86.AXORL, passed, passed) })
	}
	if f.vector {
		f.op(x86.AVZEROUPPER)
	}
	f.op(obj.ARET)
	test := f.enter()
	f.testCandidates(p.Classes.Of[:])
	text, err := f.assemble()
	return &native.Finder{Text: text, Data: f.data, Mark: int(mark.Pc), Test: int(test.Pc)}, err
}

func (f *finder) enter() label {
	entry := f.here()
	f.op(x86.AMOVQ, ax, frame)
	f.op(x86.AMOVQ, frame.at(native.FinderData), data)
	f.op(x86.AMOVQ, frame.at(native.FinderPlacesEnd), placesEnd)
	return entry
}

// pass emits a loop over the text. The body leaves a bit for each of so many places in passed.
func (f *finder) pass(width int, body func()) {
	f.op(x86.AMOVQ, frame.at(native.FinderText), in)
	f.op(x86.AMOVQ, frame.at(native.FinderPlaces), places)
	write := map[int]obj.As{32: x86.AMOVL, 64: x86.AMOVQ}[width]
	if f.marked {
		write = map[int]obj.As{32: x86.AORL, 64: x86.AORQ}[width]
	}
	f.marked = true
	top := f.here()
	for done := 0; done < 64; done += width {
		body()
		f.op(write, passed, places.at(done/8))
		f.op(x86.AADDQ, imm(width), in)
	}
	f.op(x86.AADDQ, imm(8), places)
	f.op(x86.ACMPQ, places, placesEnd)
	f.jump(x86.AJCS, top)
}

// permute looks each probe up in a table of 128 bytes. It takes a byte beyond ASCII for the one without its top bit.
func (f *finder) permute(s *search.Shuffle) {
	tables := func(probe int) (low, high operand) { return zmm(16 + 2*probe), zmm(17 + 2*probe) }
	for i, distance := range s.Probes {
		var table [128]byte
		for b, buckets := range s.Allowed[distance] {
			table[b%len(table)] |= buckets
		}
		low, high := tables(i)
		f.op(x86.AVMOVDQU64, f.constant(table[:64]), low)
		f.op(x86.AVMOVDQU64, f.constant(table[64:]), high)
	}
	f.pass(64, func() {
		for i, distance := range s.Probes {
			low, high := tables(i)
			f.op(x86.AVMOVDQU64, in.at(distance), zmm(i))
			f.op(x86.AVPERMI2B, high, low, zmm(i))
		}
		const allThree = 0x80
		last := len(s.Probes) - 1
		for i := 1; i < last; i += 2 {
			f.op(x86.AVPTERNLOGQ, imm(allThree), zmm(i), zmm(i+1), zmm(0))
		}
		f.op(x86.AVPTESTMB, zmm(last), zmm(0), kmask(1))
		f.op(x86.AKMOVQ, kmask(1), passed)
	})
}

// compare tests the probes of a single bucket.
func (f *finder) compare(s *search.Shuffle) {
	v, member, all := ymm(0), ymm(1), ymm(2)
	held := func(probe int) operand { return ymm(8 + probe) }
	sets := make([]byteset.Set, len(s.Probes))
	for i, distance := range s.Probes {
		for b, allowed := range s.Allowed[distance] {
			if allowed != 0 {
				sets[i] = sets[i].Or(byteset.Of(byte(b)))
			}
		}
		if sets[i].Len() == 1 {
			f.op(x86.AVMOVDQU, f.repeated(sets[i].Min()), held(i))
		}
	}
	f.pass(vectorSize, func() {
		f.op(x86.AVPCMPEQB, all, all, all)
		for i, distance := range s.Probes {
			keep := x86.AVPAND
			if sets[i].Len() == 1 {
				f.op(x86.AVPCMPEQB, in.at(distance), held(i), member)
			} else {
				f.op(x86.AVMOVDQU, in.at(distance), v)
				inverted := f.classify(sets[i], v, member)
				if inverted {
					keep = x86.AVPANDN
				}
			}
			f.op(keep, all, member, all)
		}
		f.op(x86.AVPMOVMSKB, all, passed)
	})
}

// shuffle looks up the two halves of each byte apart, so a bucket that allows "a" and "R" also allows "b" and "Q".
func (f *finder) shuffle(s *search.Shuffle) {
	const firstFree, vectors = 5, 16
	v, half, buckets, lowBits, spare, free := ymm(0), ymm(1), ymm(2), ymm(3), ymm(4), firstFree
	// lookUp keeps its table in a register while there are any.
	lookUp := func(table [laneSize]byte, index operand) func() {
		both, held := f.constant(append(table[:], table[:]...)), spare
		if free < vectors {
			held, free = ymm(free), free+1
			f.op(x86.AVMOVDQU, both, held)
		}
		return func() {
			if held == spare {
				f.op(x86.AVMOVDQU, both, held)
			}
			f.op(x86.AVPSHUFB, index, held, index)
		}
	}
	var probes []func()
	for i, distance := range s.Probes {
		var highs, lows [laneSize]byte
		for b, allowed := range s.Allowed[distance] {
			highs[b>>4] |= allowed
			lows[b&15] |= allowed
		}
		lookUpHigh, lookUpLow := lookUp(highs, half), lookUp(lows, v)
		probes = append(probes, func() {
			f.op(x86.AVMOVDQU, in.at(distance), v)
			f.op(x86.AVPSRLW, imm(4), v, half)
			f.op(x86.AVPAND, lowBits, half, half)
			if slices.Max(highs[laneSize/2:]) != 0 { // otherwise the shuffle rightly gives zero beyond ASCII
				f.op(x86.AVPAND, lowBits, v, v)
			}
			lookUpHigh()
			lookUpLow()
			if i == 0 {
				f.op(x86.AVPAND, half, v, buckets)
			} else {
				f.op(x86.AVPAND, half, v, v)
				f.op(x86.AVPAND, v, buckets, buckets)
			}
		})
	}
	f.op(x86.AVMOVDQU, f.repeated(15), lowBits)
	f.pass(vectorSize, func() {
		for _, probe := range probes {
			probe()
		}
		f.op(x86.AVPADDUSB, f.repeated(0x7f), buckets, buckets) // sets the top bit unless it is zero
		f.op(x86.AVPMOVMSKB, buckets, passed)
	})
}

// behind is how far the last pair of a place is after its first.
const behind = 7

// pairTable makes entries the address of a table of pairs, and returns a function that looks up a pair of the text.
func (f *finder) pairTable(refused []uint64) func(offset int) operand {
	table, _ := binary.Append(nil, binary.LittleEndian, refused)
	f.table(table)
	f.op(x86.AMOVQ, frame.at(native.FinderText), in)
	return func(offset int) operand {
		f.op(x86.AMOVWLZX, in.at(offset), cx)
		f.op(x86.AANDL, imm(search.PairMask), cx)
		return entries.at(0).plus(cx, 8)
	}
}

func (f *finder) table(table []byte) {
	offset := f.reserve(len(table), 64)
	copy(f.data[offset:], table)
	f.op(x86.ALEAQ, data.at(offset), entries)
}

// shiftOr is search.Pairs.Mark.
func (f *finder) shiftOr(p *search.Pairs) {
	refused, byAll, entry := bx, r12, f.pairTable(p.Refused[:])
	read := func(offset int) {
		f.op(x86.ASHLQ, imm(8), refused)
		f.op(x86.AORQ, entry(offset), refused)
	}
	f.op(x86.AMOVQ, imm(int64(-1)<<(8*behind)), byAll)
	for offset := range behind {
		read(offset)
	}
	f.pass(32, func() {
		f.op(x86.AXORL, passed, passed)
		for place := range 32 {
			read(behind + place)
			f.op(x86.ACMPQ, refused, byAll)
			f.op(x86.ASBBQ, ax, ax)
			f.op(x86.AANDL, imm(int32(1)<<place), ax)
			f.op(x86.AORL, ax, passed)
		}
	})
}

// shiftOrInVectors shifts each entry instead of the sum, so that no step waits for the last. A vector has a byte for each
// of 16 places. Eight pairs complete its lower half, and the upper half is carried over to the next eight.
func (f *finder) shiftOrInVectors(p *search.Pairs) {
	reversed := make([]uint64, len(p.Refused))
	for i, refused := range p.Refused {
		reversed[i] = bits.ReverseBytes64(refused)
	}
	carried, one, byAll, entry := xmm(2), xmm(3), xmm(4), f.pairTable(reversed)
	eight := func(first int, sum operand) {
		f.op(x86.AVMOVQ, entry(max(first, 0)), sum)
		for i := 1; i < 8; i++ {
			f.op(x86.AVMOVQ, entry(first+i), one)
			f.op(x86.AVPSLLDQ, imm(i), one, one)
			f.op(x86.AVPOR, one, sum, sum)
		}
		f.op(x86.AVPOR, carried, sum, one)
		f.op(x86.AVPSRLDQ, imm(8), sum, carried)
		f.op(x86.AVMOVDQA, one, sum)
	}
	f.op(x86.AVPCMPEQB, byAll, byAll, byAll)
	eight(behind-8, xmm(0)) // only what it carries is used
	f.pass(32, func() {
		for half, mask := range []operand{passed, ax} {
			eight(behind+16*half, xmm(0))
			eight(behind+16*half+8, xmm(1))
			f.op(x86.AVPUNPCKLQDQ, xmm(1), xmm(0), xmm(0))
			f.op(x86.AVPCMPEQB, byAll, xmm(0), xmm(0))
			f.op(x86.AVPMOVMSKB, xmm(0), mask)
		}
		f.op(x86.ASHLL, imm(16), ax)
		f.op(x86.AORL, ax, passed)
		f.op(x86.ANOTL, passed)
	})
}

// hash is search.Hash.Mark.
func (f *finder) hash(h *search.Hash) {
	multiplier, gramMask := r15, r12
	odd := uint64(search.Multiplier)
	f.op(x86.AMOVQ, imm(int64(odd)), multiplier)
	f.op(x86.AMOVQ, imm(int64(h.Mask)), gramMask)
	f.table(h.Table)
	f.pass(32, func() {
		for place := 0; place < 32; place += h.Stride {
			f.mix(in.at(place+h.Stride), gramMask, multiplier, int(h.Shift))
			found := ax
			if place == 0 {
				found = passed
			}
			f.op(x86.AANDL, imm(1<<search.LineBits-1), cx)
			f.op(x86.AXORL, ax, cx)
			f.op(x86.AMOVBLZX, entries.at(0).plus(ax, 1), found)
			f.op(x86.AANDB, entries.at(0).plus(cx, 1), found)
			if place > 0 {
				f.op(x86.ASHLL, imm(place), found)
				f.op(x86.AORL, found, passed)
			}
		}
	})
}

// mix hashes a gram. It leaves the first index in ax, and in cx the same with more bits below it.
func (f *finder) mix(gram, mask, multiplier operand, shift int) {
	f.op(x86.AMOVQ, gram, cx)
	f.op(x86.AANDQ, mask, cx)
	f.op(x86.AIMULQ, multiplier, cx)
	f.op(x86.ASHRQ, imm(shift-search.LineBits), cx)
	f.op(x86.AMOVL, cx, ax)
	f.op(x86.ASHRL, imm(search.LineBits), ax)
}
