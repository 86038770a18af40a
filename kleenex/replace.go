package kleenex

import (
	"slices"

	"github.com/kxrun/kx/internal/config"
	"github.com/kxrun/kx/sst/replace"
)

// Pair is a pattern, and what [Replace] puts in the place of its matches.
type Pair struct {
	// Pattern is a regular expression in the syntax of package regexp.
	// Template may refer to its groups as $1 or ${name}, as in [regexp.Regexp.Expand].
	Pattern, Template string

	// Literal makes both of them plain bytes.
	Literal bool
}

// Replace returns a Program that replaces the matches of the pairs in one pass,
// and copies all other input. The leftmost match wins, and at one place the
// earliest pair. Replacements are not searched again.
//
// For one pair the output is that of [regexp.Regexp.ReplaceAll] on the whole
// input, but it streams: matches may span lines and reads. One thing that
// ReplaceAll allows is an error: a template that uses a name which several groups
// have, if more than one of them can take part in the same match.
//
// With [WithLines], each line is searched alone and without its line end, as by sed.
//
// Like [Compile], it never returns nil. A bad pattern gives a [*CompileError].
func Replace(pairs []Pair, opts ...Option) *Program {
	converted := make([]replace.Pair, len(pairs))
	for i, pair := range pairs {
		converted[i] = replace.Pair(pair)
	}
	src, err := replace.Source(converted, config.New(opts...))
	if err != nil {
		return failed(err)
	}
	return Compile(src, append(slices.Clip(opts), func(c *config.Config) { c.ChopsLines = c.Lines != "" })...)
}
