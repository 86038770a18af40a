package jit

import (
	"fmt"
	"os"

	"github.com/kxrun/kx/codegen/native"
)

// writePerfMap names the code's states in the file where perf looks for them.
// The map is an aid: a program runs whether or not it can be written.
func writePerfMap(program string, start uintptr, code *native.Code) {
	file, err := os.OpenFile(fmt.Sprintf("/tmp/perf-%d.map", os.Getpid()), os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o600)
	if err != nil {
		return
	}
	defer file.Close()
	var lines []byte
	for _, symbol := range code.Symbols {
		lines = fmt.Appendf(lines, "%x %x kx %q %v\n", start+uintptr(symbol.Offset), symbol.Size, program, symbol)
	}
	_, _ = file.Write(lines)
}
