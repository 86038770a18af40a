package codegen

import (
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/kxrun/kx/sst"
)

func sampleOf(g *sst.Graph, input string) Sample {
	return Sample{NewExcerpt(g, g.Begin.To, []byte(input))}
}

func traced(t *testing.T, src, input string) *Program {
	g, tuning := explore(t, src, 0)
	return LowerFor(sampleOf(g, input), g, tuning)
}

const twoFields = `main := (/[a-z]*/ ~/ / "=" /[0-9]*\n/)* /[a-z]*/`

func TestFieldsOfOneLengthBecomeARun(t *testing.T) {
	root := traced(t, twoFields, strings.Repeat("abc 12\n", 20)).Root
	require.Nil(t, root.Scan)
	require.Len(t, root.Run.Bytes, len("abc 12\n"))
	require.Same(t, root, root.Run.To)
}

func TestAShortFieldIsScannedFromTheOneBefore(t *testing.T) {
	root := traced(t, twoFields, strings.Repeat("ab 12345\nabcd 1\n", 10)).Root
	require.True(t, root.Anchors)
	require.Equal(t, FromAnchor, root.Edges[0].To.Scan.Base)
	require.Equal(t, new(0), root.NextLine)
}

func TestAScanIsAsWideAsItsFields(t *testing.T) {
	for longest, width := range map[int]int{20: 32, 60: 64, 120: 128, 180: 192} {
		var input strings.Builder
		for n := range longest {
			input.WriteString(strings.Repeat("a", n) + " 1\n")
		}
		require.Equal(t, width, traced(t, twoFields, input.String()).Root.Scan.Width, longest)
	}
}

func TestInputWithoutLinesGetsNoTraces(t *testing.T) {
	for _, input := range []string{"", "abc", strings.Repeat(strings.Repeat("a", 2*longestLine)+" 1\n", 4)} {
		p := traced(t, twoFields, input)
		require.Nil(t, p.Root)
		require.False(t, slices.ContainsFunc(p.States, func(s *State) bool { return s.Original != nil }))
	}
}

// A trace would branch at the end of each line, where the program alone does not.
func TestANewlineLikeAnyBlankGetsTracesOnlyIfLinesAreAlike(t *testing.T) {
	const src = `main := ("<" /[a-z]*/ ">" /[ \n]/)*`
	require.NotNil(t, traced(t, src, strings.Repeat("a bc d\nef g hi\n", 10)).Root)
	require.Nil(t, traced(t, src, strings.Repeat("a b\na b c\na b c d\n", 10)).Root)
}

func TestTheCopiesAreBounded(t *testing.T) {
	const src = `main := (~/[a-z]*,/ "<" /[0-9]*/ (/;/ | ">" /\n/))*`
	lines := strings.Repeat("a,1;", 200) + "a,1\n" + strings.Repeat("ab,12;", 150) + "a,1\n"
	require.Len(t, traced(t, src, lines+lines+"a").States, len(lower(t, src, 0).States)+mostTraced)
}

func TestAnExcerptKeepsOnlyTheClassesOfBytes(t *testing.T) {
	g, _ := explore(t, twoFields, 0)
	require.Equal(t, "aaaaaaaa 0000\n", string(sampleOf(g, "password 1234\n").text()))
}
