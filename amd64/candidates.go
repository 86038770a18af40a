package amd64

import (
	"github.com/twitchyliquid64/golang-asm/obj"
	"github.com/twitchyliquid64/golang-asm/obj/x86"

	"github.com/kxrun/kx/codegen/native"
	"github.com/kxrun/kx/sst/search"
)

// listWalks starts a walk for each bit of the next words of places, and leaves the end of the list in a register.
func (f *finder) listWalks(end operand) {
	text, limit, nextWord, done := bx, r15, f.newLabel(), f.newLabel()
	f.op(x86.AMOVQ, frame.at(native.FinderPlaces), places)
	// A word of places stands for 8 times its size in text, so the address of one gives that of the other.
	f.op(x86.AIMUL3Q, imm(-8), places, text)
	f.op(x86.AADDQ, frame.at(native.FinderText), text)
	f.op(x86.AMOVQ, frame.at(native.FinderStart), dx)
	f.op(x86.ALEAQ, frame.at(native.FinderWalks), end)
	f.op(x86.ALEAQ, end.at((native.MostWalks-64)*native.WalkSize), limit)
	f.op(x86.ASUBQ, imm(8), places)

	f.bind(nextWord)
	f.op(x86.AADDQ, imm(8), places)
	f.op(x86.ACMPQ, places.at(0), imm(0))
	f.jump(x86.AJEQ, nextWord)
	f.op(x86.ALEAQ, text.at(0).plus(places, 8), in)
	f.op(x86.ACMPQ, places, placesEnd)
	f.jump(x86.AJCC, done)
	f.op(x86.ACMPQ, end, limit)
	f.jump(x86.AJHI, done)
	f.op(x86.AMOVQ, places.at(0), passed)

	nextBit := f.here()
	if f.vector {
		f.op(x86.ATZCNTQ, passed, ax)
	} else {
		f.op(x86.ABSFQ, passed, ax)
	}
	f.op(x86.AADDQ, in, ax)
	f.op(x86.AMOVQ, ax, end.at(native.WalkAt))
	f.op(x86.AMOVL, dx, end.at(native.WalkRow))
	f.op(x86.AADDQ, imm(native.WalkSize), end)
	f.op(x86.AINCQ, frame.at(native.FinderTested))
	f.op(x86.ALEAQ, passed.at(-1), cx)
	f.op(x86.AANDQ, cx, passed)
	f.jump(x86.AJNE, nextBit)
	f.jump(obj.AJMP, nextWord)

	f.bind(done)
	f.op(x86.AMOVQ, in, frame.at(native.FinderText))
	f.op(x86.AMOVQ, places, frame.at(native.FinderPlaces))
}

// testCandidates steps all the walks in rounds, after each of which it moves the live ones to the front of the list.
func (f *finder) testCandidates(classOf []byte) {
	end, walk, kept, steps, columns, row, next := r12, bx, r15, passed, places, ax, cx
	round, nextWalk, survives, done := f.newLabel(), f.newLabel(), f.newLabel(), f.newLabel()
	f.listWalks(end)
	f.op(x86.AMOVQ, frame.at(native.FinderTextEnd), inEnd)
	f.op(x86.AMOVQ, frame.at(native.FinderEntries), entries)
	f.op(x86.AMOVQ, frame.at(native.FinderColumns), columns)
	survivors := placesEnd
	f.op(x86.ALEAQ, frame.at(native.FinderSurvivors), survivors)
	f.op(x86.AXORL, steps, steps)

	f.bind(round)
	f.op(x86.ALEAQ, frame.at(native.FinderWalks), walk)
	f.op(x86.AMOVQ, walk, kept)
	f.op(x86.ACMPQ, walk, end)
	f.jump(x86.AJEQ, done)
	// In the last round every walk is taken to be at the end of the text.
	f.op(x86.AXORL, ax, ax)
	f.op(x86.ACMPL, steps, imm(native.FinderSteps))
	f.op(x86.ACMOVQEQ, ax, inEnd)

	step := f.here()
	f.op(x86.AMOVQ, walk.at(native.WalkAt), in)
	f.op(x86.AMOVL, walk.at(native.WalkRow), row)
	f.op(x86.AADDQ, steps, in)
	f.op(x86.ACMPQ, in, inEnd)
	f.jump(x86.AJCC, survives)
	f.op(x86.AMOVBLZX, in.at(0), next)
	f.op(x86.AMOVBLZX, f.constant(classOf).plus(next, 1), next)
	f.op(x86.AADDL, entries.at(0).plus(row, 4), next)
	f.op(x86.AMOVBLZX, columns.at(0).plus(next, 1), next)
	f.op(x86.AADDL, row, next)
	f.op(x86.AMOVL, entries.at(4).plus(next, 4), next)
	f.op(x86.ATESTL, next, next)
	f.jump(x86.AJEQ, survives)
	f.op(x86.ACMPL, next, imm(search.Dead))
	f.jump(x86.AJLT, survives)
	f.bind(nextWalk)
	f.op(x86.AMOVL, next, walk.at(native.WalkRow))
	f.op(x86.AADDQ, imm(native.WalkSize), walk)
	f.op(x86.ACMPQ, walk, end)
	f.jump(x86.AJCS, step)

	// This is a loop of its own, as loads wait for any earlier store whose address is not yet known.
	f.op(x86.AMOVQ, kept, walk)
	move := f.here()
	f.op(x86.AMOVQ, walk.at(native.WalkAt), in)
	f.op(x86.AMOVL, walk.at(native.WalkRow), row)
	f.op(x86.AMOVQ, in, kept.at(native.WalkAt))
	f.op(x86.AMOVL, row, kept.at(native.WalkRow))
	f.op(x86.ALEAQ, kept.at(native.WalkSize), dx)
	f.op(x86.ACMPL, row, imm(search.Dead))
	f.op(x86.ACMOVQNE, dx, kept)
	f.op(x86.AADDQ, imm(native.WalkSize), walk)
	f.op(x86.ACMPQ, walk, end)
	f.jump(x86.AJCS, move)
	f.op(x86.AMOVQ, kept, end)
	f.op(x86.AINCQ, steps)
	f.jump(obj.AJMP, round)

	f.bind(survives)
	f.op(x86.AMOVQ, in, survivors.at(native.WalkAt))
	f.op(x86.AMOVL, row, survivors.at(native.WalkRow))
	f.op(x86.AMOVL, steps, survivors.at(native.WalkSteps))
	f.op(x86.AADDQ, imm(native.WalkSize), survivors)
	f.op(x86.AMOVL, imm(search.Dead), next)
	f.jump(obj.AJMP, nextWalk)

	f.bind(done)
	f.op(x86.AMOVQ, survivors, frame.at(native.FinderSurvivorsEnd))
	f.op(obj.ARET)
}
