package gosrc

// LimitCode lowers the bound on each stage's function.
func (p *Program) LimitCode(size int) { p.mostCode = size }
