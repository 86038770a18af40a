package main

import (
	"bufio"
	"bytes"
	"io"
	"maps"
	"os"
	"os/signal"
	"slices"
	"sync"
	"sync/atomic"
	"syscall"
	"time"

	"github.com/spf13/cobra"

	"github.com/kxrun/kx/kleenex"
	"github.com/kxrun/kx/kleenex/redact"
	"github.com/kxrun/kx/kleenex/reload"
)

// liveRedactor holds the latest good version of what the flags name.
type liveRedactor struct {
	con     *console
	flags   *redactFlags
	options []kleenex.Option
	current atomic.Pointer[redact.Redactor]

	loading sync.Mutex
	files   map[string][]byte // as the current version read them
	earlier map[string]int64  // the counts of the versions before it
}

func (l *liveRedactor) load() error {
	_, err := l.loadWith("", "")
	return err
}

// loadWith compiles a version in which one file has new contents. The others are as they were, as they may be
// half written just now.
func (l *liveRedactor) loadWith(changed, contents string) (*kleenex.Program, error) {
	l.loading.Lock()
	defer l.loading.Unlock()
	old := l.current.Load()
	if old != nil && string(l.files[changed]) == contents {
		return old.Program(), nil
	}
	files := map[string][]byte{}
	r, err := l.flags.compile(l.con, func(name string) (data []byte, err error) {
		data, known := l.files[name]
		if name == changed {
			data = []byte(contents)
		} else if !known {
			data, err = os.ReadFile(name)
		}
		if err == nil {
			files[name] = data
		}
		return data, err
	}, l.options)
	if err != nil {
		return nil, err
	}
	l.earlier, l.files = l.counts(), files
	l.current.Store(r)
	return r.Program(), nil
}

func (l *liveRedactor) counts() map[string]int64 {
	r := l.current.Load()
	if r == nil {
		return nil
	}
	counts := r.Counts()
	for rule, n := range l.earlier {
		counts[rule] += n
	}
	return counts
}

func (l *liveRedactor) transform(name string, in io.Reader, out io.Writer) error {
	r, err := redactorFor(l.current.Load(), name)
	if err != nil {
		return err
	}
	return r.Program().Transform(in, out)
}

// printStats starts the clock, and returns the function that reports.
func (l *liveRedactor) printStats(j *job, stats *kleenex.Stats) func() {
	start := time.Now()
	return func() {
		l.loading.Lock()
		defer l.loading.Unlock()
		printInfo(l.con.stderr, l.current.Load().Program().Info())
		printVolume(l.con.stderr, stats, j.bytesRead.Load(), time.Since(start))
		printCounts(l.con.stderr, l.counts())
	}
}

// watch reloads each file that the first version has read.
func (l *liveRedactor) watch(cmd *cobra.Command) (stop func(), err error) {
	names := slices.Sorted(maps.Keys(l.files))
	if len(names) == 0 {
		return nil, usageError(cmd, "--watch needs a file to watch: give --rules or --values")
	}
	var watched []*reload.Filter
	hangups := make(chan os.Signal, 1)
	stop = func() {
		signal.Stop(hangups)
		close(hangups)
		for _, file := range watched {
			file.Close()
		}
	}
	for _, name := range names {
		compile := func(src string) (*kleenex.Program, error) { return l.loadWith(name, src) }
		file, err := reload.Watch(name, reload.WithCompiler(compile), reload.WithCallback(l.con.reportReload))
		if err != nil {
			stop()
			return nil, err
		}
		watched = append(watched, file)
	}
	signal.Notify(hangups, syscall.SIGHUP)
	go func() {
		for range hangups {
			for _, file := range watched {
				_ = file.Reload() // the callback reports a failure
			}
		}
	}()
	return stop, nil
}

// replayed is ample for a private key in which each line is a record of a log.
const replayed = 64 << 10

// follow is transform that changes versions between lines. A new version first reads the latest lines again, with
// its output dropped, so that it knows if it starts within a private key.
func (l *liveRedactor) follow(name string, in io.Reader, out io.Writer) error {
	version := l.current.Load()
	source := &stretches{source: bufio.NewReaderSize(in, 64<<10), isDue: func() bool { return l.current.Load() != version }}
	var recent tail
	for !source.ended {
		version = l.current.Load()
		r, err := redactorFor(version, name)
		if err != nil {
			return err
		}
		past := bytes.Clone(recent)
		repeated, err := r.Program().Append(nil, past)
		if err != nil {
			return err
		}
		rest := &afterLines{w: out, skip: bytes.Count(repeated, []byte("\n"))}
		if err := r.Program().Transform(io.MultiReader(bytes.NewReader(past), io.TeeReader(source, &recent)), rest); err != nil {
			return err
		}
	}
	return nil
}

// tail keeps the last bytes that are written to it.
type tail []byte

func (t *tail) Write(p []byte) (int, error) {
	if len(*t) > 2*replayed {
		*t = slices.Delete(*t, 0, len(*t)-replayed)
	}
	*t = append(*t, p...)
	return len(p), nil
}

// afterLines drops the first lines that are written to it.
type afterLines struct {
	w    io.Writer
	skip int
}

func (a *afterLines) Write(p []byte) (int, error) {
	rest := p
	for a.skip > 0 {
		var found bool
		_, rest, found = bytes.Cut(rest, []byte("\n"))
		if !found {
			return len(p), nil
		}
		a.skip--
	}
	n, err := a.w.Write(rest)
	return len(p) - len(rest) + n, err
}
