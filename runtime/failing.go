package runtime

import (
	"github.com/kxrun/kx/internal/config"
	"github.com/kxrun/kx/internal/core"
)

// Failing returns a program whose streams end at once with err.
func Failing(err error) *Program {
	return &Program{loaded: &loaded{
		config: new(config.Config),
		open:   func() []core.Stream { return []core.Stream{&failing{err: err}} },
		info:   func() Info { return Info{Reason: err.Error()} },
	}}
}

type failing struct {
	err   error
	space [1]byte
}

func (f *failing) Next() (out []byte, hungry bool, err error) { return nil, false, f.err }
func (f *failing) Space(int) []byte                           { return f.space[:] }
func (*failing) Fill(int, bool)                               {}
func (*failing) Reset(map[string]string)                      {}
func (*failing) Park(bool)                                    {}
