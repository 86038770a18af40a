// Package workload makes seeded input for the programs in testdata/programs. It serves benchmarks and tests,
// and is not an API for users.
package workload

import (
	"bytes"
	"fmt"
	"math/rand/v2"
)

// Workload is a program's name, and a source of lines that it accepts.
type Workload struct {
	Name string
	line func(dice) string
}

// All lists the workloads.
var All = []Workload{
	{"flip_ab", func(d dice) string { return d.of("ab", 1, 2000) }},
	{"late_choice", func(d dice) string { return d.of("ab", 1, 2000) }},
	{"thousands", func(d dice) string { return d.of(digits, 1, 2000) }},
	{"csv_cut", csvRow},
	{"clf2json", accessLine},
	{"json2sql", event},
	{"iso2json", timeStamp},
	{"irc", ircMessage},
	{"reorder", accessLine},
	{"html_escape", accessLine},
	{"strip_ansi", colouredLine},
	{"redact", lineWithSecrets},
}

// Unraced lists the kinds of work that have no peer in the race. Their programs are in testdata/stress.
var Unraced = []Workload{{"dna", fastaLine}, {"highlighter", sourceLine}}

// Named returns the workload with a name, which must be one of those in All.
func Named(name string) Workload {
	for _, w := range All {
		if w.Name == name {
			return w
		}
	}
	panic("no workload " + name)
}

// uniqueBytes is far more than a branch predictor can learn. Longer input repeats.
const uniqueBytes = 8 << 20

// Input returns whole lines, at least size bytes of them.
func (w Workload) Input(size int) []byte {
	d := dice{rand.New(rand.NewPCG(1, 2))}
	var block []byte
	for len(block) < min(size, uniqueBytes) {
		block = append(append(block, w.line(d)...), '\n')
	}
	return bytes.Repeat(block, (size+len(block)-1)/len(block))
}

const (
	digits  = "0123456789"
	hex     = digits + "abcdef"
	letters = "abcdefghijklmnopqrstuvwxyz"
)

type dice struct{ *rand.Rand }

func (d dice) between(least, most int) int { return least + d.IntN(most-least+1) }

func (d dice) pick(choices ...string) string { return choices[d.IntN(len(choices))] }

func (d dice) of(alphabet string, shortest, longest int) string {
	text := make([]byte, d.between(shortest, longest))
	for i := range text {
		text[i] = alphabet[d.IntN(len(alphabet))]
	}
	return string(text)
}

func (d dice) word(shortest, longest int) string { return d.of(letters, shortest, longest) }

// list joins between least and most items.
func (d dice) list(least, most int, separator string, item func() string) string {
	text := item()
	for range d.between(least, most) - 1 {
		text += separator + item()
	}
	return text
}

func (d dice) address() string {
	return d.list(4, 4, ".", func() string { return fmt.Sprint(d.IntN(256)) })
}

func (d dice) clock() string {
	return fmt.Sprintf("%02d:%02d:%02d", d.IntN(24), d.IntN(60), d.IntN(60))
}
