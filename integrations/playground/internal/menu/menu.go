// Package menu collects the playground's examples from where they already stand: the recipes in the manual, and the
// stock programs with the examples in their comments.
package menu

import (
	"cmp"
	"slices"

	"github.com/kxrun/kx/integrations/playground/internal/workbench"
	"github.com/kxrun/kx/internal/inout"
	"github.com/kxrun/kx/kleenex/std"
)

// Example is one entry of the menu.
type Example struct {
	Group   string         `json:"group"`
	Title   string         `json:"title"`
	Summary string         `json:"summary"` // in which `backquotes` mark code
	Task    workbench.Task `json:"task"`
	Input   string         `json:"input"`
	Output  string         `json:"-"` // as its source has it
}

// Examples returns the menu, given the text of docs/recipes.md. The first of each mode is what that mode opens with.
func Examples(recipesPage string) []Example {
	return slices.Concat([]Example{tour}, recipes(recipesPage), stockPrograms())
}

var tour = Example{
	Group: "Start", Title: "A first look",
	Summary: "Edit the program or the input, and the output follows. Press Play to watch the stream.",
	Task: workbench.Task{Mode: workbench.Kleenex, Program: `// The first that fits wins.
main := (pin | date | number | /./)*

// ~ drops, and "…" inserts.
pin := /pin=/ ~/\d+/ "****"

// y@ keeps text, and !y writes it.
date := y@/\d{4}/ ~/-/ m@/\d\d/ ~/-/
        /\d\d/ "." !m "." !y

// Undecided until the number ends.
number := /\b\d{1,3}/
          ("," /\d{3}/)+ /\b/
`},
	Input:  "2026-03-09 login pin=4711\n2026-03-09 sent 1234567 bytes\n2026-03-10 sent 640 bytes\n",
	Output: "09.03.2026 login pin=****\n09.03.2026 sent 1,234,567 bytes\n10.03.2026 sent 640 bytes\n",
}

// stockPrograms gives each its longest example. A file of parts has none.
func stockPrograms() []Example {
	var examples []Example
	for _, name := range std.Names() {
		source, _ := std.Source(name)
		cases := inout.Parse(source)
		if len(cases) == 0 {
			continue
		}
		longest := slices.MaxFunc(cases, func(a, b inout.Example) int { return cmp.Compare(len(a.In), len(b.In)) })
		examples = append(examples, Example{
			Group: "Stock programs", Title: "std/" + name, Summary: "This program is built in: run it as `kxrun std/" + name + "`.",
			Task: workbench.Task{Mode: workbench.Kleenex, Program: source}, Input: longest.In, Output: longest.Want,
		})
	}
	return examples
}
