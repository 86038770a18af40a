// Package reload keeps Kleenex programs up to date while a service runs. A [Filter] follows a file ([Watch]) or
// takes source from its host ([New]); a [Set] follows a folder ([WatchDir]).
//
// A swap is atomic and blocks no stream: those that have begun finish on the old program, and later ones get the
// new. Source goes live only if it compiles and passes the examples in its "// IN:" and "// OUT:" comments.
// Otherwise the last good program stays, and the error goes to the [Status], the callback and the logger.
//
// A program can import files if [WithCompileOptions] gives it [kleenex.WithImports]. They are followed as its own
// file is, and a change in any of them makes a new version.
//
// The first part of a program can be a valid program that lets secrets through. So a file is loaded only when it
// has stopped changing, and not while it looks cut short or is known to be open for writing. Two things make that
// certain: renaming a finished file into place, or [WithExamplesRequired]. See docs/services.md.
package reload

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/kxrun/kx/internal/config"
	"github.com/kxrun/kx/internal/inout"
	"github.com/kxrun/kx/kleenex"
)

// Filter holds the last good version of a program. It is safe for concurrent use.
type Filter struct {
	name   string
	owner  *owner
	member bool // of a Set, which closes the owner

	state atomic.Pointer[state]

	loading sync.Mutex // orders loads, and guards file; streams never take it
	file    *file      // nil if there is none
}

// state is replaced as a whole, so that a status always describes its program.
type state struct {
	program *kleenex.Program // nil until a load succeeds
	sources
	status Status
}

// Status describes a filter's live program and its last load.
type Status struct {
	Name     string    // the file's path, or the name given to New
	Version  string    // the SHA-256 of the live source and all that it imports, in hex
	LoadedAt time.Time // when that source went live
	Err      error     // why the last load failed, or nil if it succeeded
}

// New returns a filter that runs src until [Filter.Update] replaces it. The name is for errors and logs.
func New(name, src string, opts ...Option) (*Filter, error) {
	f := newFilter(name, newOwner(opts))
	if err := f.Update(src); err != nil {
		return nil, err
	}
	f.owner.begin()
	return f, nil
}

// Watch returns a filter that follows the file at path, through any symbolic links, until it is closed.
// If the file cannot be loaded now, that is an error.
func Watch(path string, opts ...Option) (*Filter, error) {
	abs, err := absolute(path)
	if err != nil {
		return nil, err
	}
	f := newFilter(path, newOwner(opts))
	f.file = &file{path: abs}
	if err := f.loadFirst(); err != nil {
		return nil, err
	}
	f.owner.follow(f)
	return f, nil
}

func newFilter(name string, o *owner) *Filter {
	f := &Filter{name: name, owner: o}
	f.state.Store(&state{status: Status{Name: name}})
	return f
}

// Program returns the live program. Keep it to run several inputs on one version.
func (f *Filter) Program() *kleenex.Program { return f.state.Load().program }

// Status returns the filter's present status.
func (f *Filter) Status() Status { return f.state.Load().status }

// Transform is [kleenex.Program.Transform] on the live program.
func (f *Filter) Transform(r io.Reader, w io.Writer) error { return f.Program().Transform(r, w) }

// TransformContext is [kleenex.Program.TransformContext] on the live program.
func (f *Filter) TransformContext(ctx context.Context, r io.Reader, w io.Writer) error {
	return f.Program().TransformContext(ctx, r, w)
}

// Append is [kleenex.Program.Append] on the live program.
func (f *Filter) Append(dst, src []byte) ([]byte, error) { return f.Program().Append(dst, src) }

// NewReader is [kleenex.Program.NewReader] on the live program.
func (f *Filter) NewReader(r io.Reader) *kleenex.Reader { return f.Program().NewReader(r) }

// NewWriter is [kleenex.Program.NewWriter] on the live program. The Writer keeps that program, even after a Reset.
func (f *Filter) NewWriter(w io.Writer) *kleenex.Writer { return f.Program().NewWriter(w) }

// Update makes src the live program, or returns why it cannot.
// If the filter follows a file, src stays until the file next changes or is reloaded.
func (f *Filter) Update(src string) error {
	defer f.owner.deliver()
	f.loading.Lock()
	defer f.loading.Unlock()
	return f.load(f.gather(src))
}

// Reload loads the filter's file now, as a service does on SIGHUP. It takes the caller's word that the file is
// complete, unless it is known to be open for writing.
func (f *Filter) Reload() error {
	if f.file == nil {
		return fmt.Errorf("%s: the filter has no file to reload", f.name)
	}
	defer f.owner.deliver()
	return f.loadFile()
}

// Close stops all loading. The filter goes on running its last program.
// For a filter of a [Set] it does nothing: close the set.
func (f *Filter) Close() error {
	if !f.member {
		f.owner.close()
	}
	return nil
}

var errClosed = errors.New("the filter is closed")

// load makes src live if it is good. The caller holds f.loading.
func (f *Filter) load(src sources) error {
	next := *f.state.Load()
	if next.program == nil || src.whole != next.whole {
		program, err := f.compile(src)
		if err != nil {
			return f.fail(err)
		}
		version := fmt.Sprintf("%x", sha256.Sum256([]byte(src.whole)))
		next = state{program, src, Status{Name: f.name, Version: version, LoadedAt: time.Now()}}
	} else if next.status.Err == nil && f.owner.ctx.Err() == nil {
		return nil
	}
	next.status.Err = nil
	return f.publish(&next)
}

// fail records why a load failed. The caller holds f.loading.
func (f *Filter) fail(err error) error {
	next := *f.state.Load()
	next.status.Err = err
	return f.publish(&next)
}

func (f *Filter) publish(next *state) error {
	if !f.owner.announce(next.status, func() { f.state.Store(next) }) {
		return fmt.Errorf("%s: %w", f.name, errClosed)
	}
	return next.status.Err
}

func (f *Filter) compile(all sources) (*kleenex.Program, error) {
	src := all.src
	// A list that a host compiles may start out empty. One that turns empty is more likely half written.
	if strings.TrimSpace(src) == "" && (f.owner.compiler == nil || f.state.Load().program != nil) {
		return nil, fmt.Errorf("%s: the program is empty", f.name)
	}
	if f.owner.compiler != nil {
		return f.owner.compiler(src)
	}
	ctx := f.owner.ctx
	opts := slices.Concat([]kleenex.Option{kleenex.WithName(f.name)}, f.owner.compile, []kleenex.Option{all.imports.use})
	program := kleenex.CompileContext(ctx, src, opts...)
	if err := program.Err(); err != nil {
		return nil, err
	}
	if len(inout.Parse(src)) == 0 {
		if f.owner.examplesRequired {
			return nil, fmt.Errorf(`%s: the program has no "// IN:" and "// OUT:" examples, which are required`, f.name)
		}
		return program, nil
	}
	trial := program
	if config.New(opts...).Stats != nil {
		// The examples must not count as the host's traffic.
		trial = kleenex.CompileContext(ctx, src, append(opts, kleenex.WithStats(nil))...)
	}
	return program, inout.Check(ctx, trial, f.name, src)
}
