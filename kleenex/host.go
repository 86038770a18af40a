package kleenex

import (
	"time"

	"github.com/kxrun/kx/kleenex/internal/host"
	"github.com/kxrun/kx/runtime"
)

func init() {
	host.Adopt = func(run *runtime.Program, compileTime time.Duration) any {
		return &Program{run: run, compileTime: compileTime}
	}
}
