// Package docs holds the manual, and the tests that keep it true. They treat a fenced block by its language:
//
//	console  Each "$ command" runs in bash, and must print the lines under it. A page's commands share a folder, which
//	         starts with a copy of examples/. "$ cat NAME" of a file that is not there creates it from those lines.
//	         A "go run" runs in the checkout.
//	go       A whole program, or statements that may "return err". It must print what its "// Output:" comment says.
//	kleenex  A program, which must compile.
//	sh       Commands that install, test or measure, which are not run.
//
// In expected output, a line "..." stands for any lines, and "…" for any text within a line.
//
// A comment on the line above a block makes an exception. After <!-- from PATH --> the block must be part of that
// file. After <!-- not run: REASON --> an sh block may call kxrun, as one that follows a log for ever does.
//
// Tables are run too. A term in the column "example" must turn the "input" into the "output", and a regex there must
// find the "first match" in it.
package docs
