package kleenex

import (
	"errors"
	"io/fs"

	"github.com/kxrun/kx/internal/config"
)

// WithImports lets the program import files from fsys, as if it stood in the root folder of fsys.
// Without this option it can import only the standard library, "std/…", and so reaches no file.
//
// A path that leaves the root is refused. Whether a symbolic link may leave it is up to fsys:
// [os.DirFS] follows one, and [os.Root.FS] does not.
func WithImports(fsys fs.FS) Option {
	return func(c *config.Config) {
		c.Imports = nil
		if fsys != nil {
			c.Imports = confined{fsys}
		}
	}
}

// confined keeps paths such as "../x" from a file system, even from one that does not check them itself.
type confined struct{ fsys fs.FS }

var errOutside = errors.New("it is outside the folder that imports may come from")

func (c confined) Open(name string) (fs.File, error) {
	if !fs.ValidPath(name) {
		return nil, errOutside
	}
	return c.fsys.Open(name)
}

func (c confined) Stat(name string) (fs.FileInfo, error) {
	if !fs.ValidPath(name) {
		return nil, errOutside
	}
	return fs.Stat(c.fsys, name)
}
