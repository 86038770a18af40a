package core

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/require"
)

// Every example starts with the pool "const", the input "input" after a mark, and "one" and "two" in buffers 0 and 1.
// Buffer 2 is empty, and function 0 is $upper.
var examples = [OpKinds]struct {
	ops  []Op
	want string // the output, then the buffers
}{
	PutConst: {[]Op{{Kind: PutConst, Dst: Out, A: 1, B: 3}, {Kind: PutConst, Dst: 0, B: 1}}, "on|onec|two|"},
	PutSpan:  {[]Op{{Kind: PutSpan, Dst: Out, A: 0, B: Cursor - 2}}, "inp|one|two|"},
	Copy:     {[]Op{{Kind: Copy, Dst: 0, A: 1}}, "|onetwo|two|"},
	Move:     {[]Op{{Kind: Move, Dst: 1, A: 0}, {Kind: Move, Dst: Out, A: 1}}, "twoone|||"},
	Clear:    {[]Op{{Kind: Clear, Dst: 1}}, "|one||"},
	Swap:     {[]Op{{Kind: Swap, Dst: 0, A: 1}}, "|two|one|"},
	Apply:    {[]Op{{Kind: Apply, Dst: 1}}, "|one|TWO|"},
	Record:   {[]Op{{Kind: Record, Entry: TapeText, Dst: 2, A: 0}}, "||two|\x00\x03\x00one"},
	// Register 0 is buffer 0, and buffer 1 gathers the output.
	Play: {[]Op{{Kind: Record, Entry: TapeWrite, Dst: 2}, {Kind: Play, Dst: 0, A: 2}}, "|one|twoone|"},
	Note: {[]Op{{Kind: Note, A: Cursor}, {Kind: Record, Entry: TapeNote, Dst: 2}},
		"|one|two|\x05\x00\x00" + "\x05\x00\x00\x00\x00\x00\x00\x00" + "\x01\x00\x00\x00\x00\x00\x00\x00" + "\x06\x00\x00\x00\x00\x00\x00\x00"},
	Report: {[]Op{{Kind: Note}, {Kind: Note, A: Cursor}, {Kind: Report}}, "{label 0 0 5 1 1}|one|two|"},
}

func TestEveryOperationIsDefinedAndEvaluated(t *testing.T) {
	for kind, example := range examples {
		require.NotEmpty(t, Definitions[kind].Format, "operation %d has no definition", kind)
		require.NotEmpty(t, example.ops, "operation %d has no example in this test", kind)

		s := &Stage{
			Spec:   &Spec{Pool: append([]byte("const"), make([]byte, ShortCopy)...), Registers: 1, Funcs: []Func{Upper}, Labels: []string{"label"}},
			Budget: &Budget{Limit: 1 << 20}, Marks: []int{0}, Out: make([]byte, 0, 1000),
		}
		Listen(s, func(m Match) { s.Write(fmt.Append(nil, m)) })
		Feed(s, []byte("input"), true)
		s.Cursor = s.End
		s.NeedBuffers(3)
		s.put(0, []byte("one"))
		s.put(1, []byte("two"))
		require.True(t, s.Apply(&Update{Ops: example.ops}, 0), "operation %d: %v", kind, s.Err)
		got := string(s.Out)
		for i := range s.Buffers {
			got += "|" + string(s.Buffers[i].Text())
		}
		require.Equal(t, example.want, got, Definitions[kind].Format)
	}
}
