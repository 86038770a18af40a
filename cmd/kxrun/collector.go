package main

import (
	"os"
	"runtime/debug"
)

// collectLessOften speeds up compiling a large rule set, most of whose memory stays in use. It heeds a GOGC that is set.
func collectLessOften() (restore func()) {
	if os.Getenv("GOGC") != "" {
		return func() {}
	}
	const percent = 400
	before := debug.SetGCPercent(percent)
	return func() { debug.SetGCPercent(before) }
}
