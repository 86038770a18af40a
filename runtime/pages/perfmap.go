package pages

import (
	"fmt"
	"os"
)

// Symbol names a part of some code.
type Symbol struct {
	Offset, Size int
	Name         string
}

// NameForPerf names the parts of the code in the file where perf looks for them.
// The map is an aid: a program runs whether or not it can be written.
func (c *Code) NameForPerf(program string, symbols []Symbol) {
	file, err := os.OpenFile(fmt.Sprintf("/tmp/perf-%d.map", os.Getpid()), os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o600)
	if err != nil {
		return
	}
	defer file.Close()
	var lines []byte
	for _, symbol := range symbols {
		lines = fmt.Appendf(lines, "%x %x kx %q %s\n", c.Text+uintptr(symbol.Offset), symbol.Size, program, symbol.Name)
	}
	_, _ = file.Write(lines)
}
