package redact

import (
	"errors"

	"github.com/kxrun/kx/kleenex"
)

func (s *shared) addRules(Rules) error { return errors.New("rules in Kleenex are not supported yet") }

func (f *finder) listen() *kleenex.Program { return f.program }
