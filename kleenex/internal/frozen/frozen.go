// Package frozen holds a generated file of each format that has been released, as users hold theirs. Only tests import it.
//
// Never generate these files again: if a test of one fails, the library has broken its promise in docs/generate.md.
// A new format adds a file.
package frozen

// Source1 is what Format1 was generated from, with the host function tag.
const Source1 = `start: swap >> label
swap  := (key@/[a-z]+/ ~/=/ /[0-9a-z]+/ ":" $upper(!key) /\n/)*
label := (!prefix $tag(/[^\n0]*/) /\n/)*
`
