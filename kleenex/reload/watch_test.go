package reload_test

import (
	"bytes"
	"errors"
	"io/fs"
	"log/slog"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/kxrun/kx/kleenex"
	"github.com/kxrun/kx/kleenex/reload"
)

func TestSeesEveryWayOfSaving(t *testing.T) {
	for by, opt := range map[string]reload.Option{"events": reload.WithPollInterval(time.Hour), "polling": reload.WithoutEvents()} {
		for _, way := range saves {
			t.Run(by+"/"+way.name, func(t *testing.T) {
				t.Parallel()
				path := filepath.Join(t.TempDir(), "f.kex")
				way.save(t, path, version(0))
				f := watch(t, path, opt)
				for n := 1; n <= 3; n++ {
					way.save(t, path, version(n))
					awaitVersion(t, f, n)
				}
			})
		}
	}
}

// BenchmarkNotice reports the time from the start of a save until the new program is live.
func BenchmarkNotice(b *testing.B) {
	for _, by := range []struct {
		name string
		opt  reload.Option
	}{{"events", nil}, {"polling", reload.WithoutEvents()}} {
		for _, way := range saves {
			b.Run(by.name+"/"+way.name, func(b *testing.B) {
				path := filepath.Join(b.TempDir(), "f.kex")
				way.save(b, path, version(0))
				f := watch(b, path, by.opt)
				// Each save comes just after a check, which is the worst time for polling.
				var worst time.Duration
				for n := 1; b.Loop(); n++ {
					start := time.Now()
					way.save(b, path, version(n))
					awaitVersion(b, f, n)
					worst = max(worst, time.Since(start))
				}
				b.ReportMetric(0, "ns/op")
				b.ReportMetric(b.Elapsed().Seconds()*1000/float64(b.N), "mean-ms")
				b.ReportMetric(worst.Seconds()*1000, "worst-ms")
			})
		}
	}
}

func TestSeesAChangeThatKeepsSizeAndTime(t *testing.T) {
	t.Parallel()
	f, path := watchNew(t, version(0), reload.WithoutEvents())
	info, err := os.Stat(path)
	require.NoError(t, err)
	write(t, path, version(1))
	require.NoError(t, os.Chtimes(path, info.ModTime(), info.ModTime()))
	awaitVersion(t, f, 1)
}

func TestSurvivesItsFolderBeingReplaced(t *testing.T) {
	t.Parallel()
	f, path := watchNew(t, version(0))
	require.NoError(t, os.RemoveAll(filepath.Dir(path)))
	await(t, "the error", func() bool { return errors.Is(f.Status().Err, fs.ErrNotExist) })
	require.NoError(t, os.Mkdir(filepath.Dir(path), 0o755))
	write(t, path, version(1))
	awaitVersion(t, f, 1)
}

// When a watched folder is renamed and then deleted, fsnotify reports an error while it holds its lock. The callback
// keeps each watcher busy meanwhile, and for so long that its next step is to renew the watch, which takes that lock.
func TestSurvivesADeployThatSwapsItsFolder(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("a watched folder cannot be renamed")
	}
	t.Parallel()
	dir := filepath.Join(t.TempDir(), "live")
	path := filepath.Join(dir, "f.kex")
	require.NoError(t, os.Mkdir(dir, 0o755))
	write(t, path, version(0))
	deployed := make(chan struct{})
	var filters []*reload.Filter
	for range 30 {
		filters = append(filters, watch(t, path, reload.WithPollInterval(time.Microsecond),
			reload.WithCallback(func(reload.Status) { <-deployed })))
	}
	require.NoError(t, os.Remove(path))
	time.Sleep(reload.RereadAfter * 5 / 4)

	require.NoError(t, errors.Join(os.Rename(dir, dir+".old"), os.Remove(dir+".old"), os.Mkdir(dir, 0o755)))
	write(t, path, version(1))
	close(deployed)
	for _, f := range filters {
		awaitVersion(t, f, 1)
	}
}

func TestStuckNotifierStopsNeitherPollingNorClose(t *testing.T) {
	t.Parallel()
	f, path := watchNew(t, version(0), reload.WithStuckNotifier())
	for n := 1; n <= 3; n++ {
		replace(t, path, version(n))
		awaitVersion(t, f, n)
	}
	require.NoError(t, f.Close())
}

func TestRelativePathOutlivesAChangeOfDirectory(t *testing.T) {
	dir := t.TempDir()
	t.Chdir(dir)
	write(t, "f.kex", version(0))
	f := watch(t, "f.kex")
	t.Chdir(t.TempDir())
	write(t, filepath.Join(dir, "f.kex"), version(1))
	awaitVersion(t, f, 1)
	require.Equal(t, "f.kex", f.Status().Name)
}

var badFiles = []struct{ name, src, want string }{
	{"broken", "main := nothing\n", "f.kex:1:9: "},
	{"empty", "", "f.kex: the program is empty"},
	{"half written", version(1)[:18], "f.kex:1:"},
	{"failing example", version(1) + "// IN: x\n// OUT: y\n", `f.kex:2: example failed: output line 1 is "<0001>", want "y"`},
	{"too long", version(1) + strings.Repeat("\n", 1000), "max-source"},
}

var smallSource = reload.WithCompileOptions(kleenex.WithLimits(kleenex.Limits{Source: 1000}))

func TestBadFileKeepsTheLastGoodProgram(t *testing.T) {
	check := func(t *testing.T, spoil func(path string), want string) {
		t.Parallel()
		var log bytes.Buffer
		reports := make(chan reload.Status, 100)
		f, path := watchNew(t, version(1000), smallSource, reload.WithLogger(slog.New(slog.NewTextHandler(&log, nil))),
			reload.WithCallback(func(s reload.Status) { reports <- s }))
		good := f.Status()

		spoil(path)
		await(t, want, func() bool { return f.Status().Err != nil && strings.Contains(f.Status().Err.Error(), want) })
		bad := f.Status()
		require.Equal(t, reload.Status{Name: path, Version: good.Version, LoadedAt: good.LoadedAt, Err: bad.Err}, bad)
		require.Equal(t, mark(1000), run(t, f, "x"))
		f.Check()
		f.Check()

		replace(t, path, version(2))
		awaitVersion(t, f, 2)
		require.Equal(t, bad, <-reports)
		require.Equal(t, f.Status(), <-reports, "a failure is reported once")
		require.Contains(t, log.String(), `level=ERROR msg="filter not reloaded"`)
		require.Contains(t, log.String(), `level=INFO msg="filter reloaded"`)
		require.Contains(t, log.String(), "version="+f.Status().Version)
	}
	for _, c := range badFiles {
		t.Run(c.name, func(t *testing.T) { check(t, func(path string) { replace(t, path, c.src) }, c.want) })
	}
	t.Run("deleted", func(t *testing.T) { check(t, func(path string) { require.NoError(t, os.Remove(path)) }, "f.kex") })
}

func TestFirstLoadThatFailsIsAnError(t *testing.T) {
	dir := t.TempDir()
	path := filepath.Join(dir, "f.kex")
	_, err := reload.Watch(path)
	require.ErrorIs(t, err, fs.ErrNotExist)
	_, err = reload.Watch(dir)
	require.ErrorContains(t, err, "not a regular file")
	_, err = reload.WatchDir(path)
	require.ErrorIs(t, err, fs.ErrNotExist)
	for _, c := range badFiles {
		write(t, path, c.src)
		_, err = reload.Watch(path, smallSource)
		require.ErrorContains(t, err, c.want)
		_, err = reload.WatchDir(dir, smallSource)
		require.ErrorContains(t, err, c.want)
		_, err = reload.New("f.kex", c.src, smallSource)
		require.ErrorContains(t, err, c.want)
	}
}

// The first line of this program is a valid program that masks less.
const (
	firstLine = "main := (secret | /./)* secret := ~/x/ \"#\"\n"
	lastLine  = "  | ~/y/ \"#\"\n"
	examples  = "// IN: xy\n// OUT: ##\n"
)

func TestFileThatIsOpenForWritingIsNotLoaded(t *testing.T) {
	t.Parallel()
	f, path := watchNew(t, version(0))
	w, err := os.Create(path)
	require.NoError(t, err)
	defer w.Close()
	if !reload.OpenForWriting(path) {
		t.Skip("this system does not tell of writers")
	}
	_, err = w.WriteString(firstLine)
	require.NoError(t, err)
	await(t, "the error", func() bool { return errors.Is(f.Status().Err, reload.ErrBeingWritten) })
	require.ErrorIs(t, f.Reload(), reload.ErrBeingWritten)
	_, err = reload.Watch(path)
	require.ErrorIs(t, err, reload.ErrBeingWritten)
	require.Equal(t, mark(0), run(t, f, "x"))

	_, err = w.WriteString(lastLine)
	require.NoError(t, err)
	require.NoError(t, w.Close())
	await(t, "the whole program", func() bool { return run(t, f, "xy") == "##" })
}

func TestFileIsNotLoadedBeforeItIsQuiet(t *testing.T) {
	f, path := watchNew(t, version(0), reload.WithQuiet(time.Hour, time.Hour))
	write(t, path, firstLine)
	f.Check()
	f.Check()
	require.Equal(t, mark(0), run(t, f, "x"))
	require.NoError(t, f.Status().Err)
}

func TestStartOfTheLiveProgram(t *testing.T) {
	for name, c := range map[string]struct{ whole, start string }{
		"ends within a line is refused": {firstLine + lastLine, firstLine + "  | ~/y/"},
		"lost the examples is refused":  {firstLine + lastLine + examples, firstLine},
	} {
		t.Run(name, func(t *testing.T) {
			f, path := watchNew(t, c.whole)
			write(t, path, c.start)
			await(t, "the error", func() bool { return errors.Is(f.Status().Err, reload.ErrCutShort) })
			require.Equal(t, "##", run(t, f, "xy"))
			require.NoError(t, f.Reload())
			require.NotEqual(t, "##", run(t, f, "xy"))
		})
	}
	t.Run("in whole lines waits longer", func(t *testing.T) {
		f, path := watchNew(t, firstLine+lastLine, reload.WithQuiet(1, time.Hour))
		write(t, path, firstLine)
		f.Check()
		f.Check()
		require.Equal(t, "##", run(t, f, "xy"))
	})
	t.Run("in whole lines is an edit in the end", func(t *testing.T) {
		f, path := watchNew(t, firstLine+lastLine, reload.WithQuiet(1, 50*time.Millisecond))
		write(t, path, firstLine)
		await(t, "the shorter program", func() bool { return run(t, f, "xy") == "#y" })
	})
}

func TestWithExamplesRequiredNoPrefixMasksLess(t *testing.T) {
	for _, whole := range []string{firstLine + lastLine + examples, examples + firstLine + lastLine} {
		f, err := reload.New("f", whole, reload.WithExamplesRequired())
		require.NoError(t, err)
		for n := range len(whole) {
			_ = f.Update(whole[:n])
			require.Equal(t, "##", run(t, f, "xy"), "after %q", whole[:n])
		}
		require.ErrorContains(t, f.Update(firstLine), "examples, which are required")
	}
}

func TestRestoringTheFileClearsTheError(t *testing.T) {
	f, path := watchNew(t, version(0))
	before, program := f.Status(), f.Program()
	replace(t, path, "oops")
	var bad *kleenex.CompileError
	require.ErrorAs(t, f.Reload(), &bad)
	replace(t, path, version(0))
	awaitVersion(t, f, 0)
	require.Equal(t, before, f.Status())
	require.Same(t, program, f.Program())
}

func TestUpdateLastsUntilTheFileIsLoadedAgain(t *testing.T) {
	f, _ := watchNew(t, version(0))
	require.NoError(t, f.Update(version(1)))
	f.Check()
	require.Equal(t, mark(1), run(t, f, "x"))
	require.NoError(t, f.Reload())
	require.Equal(t, mark(0), run(t, f, "x"))
}

func TestCallbackMayUseTheFilter(t *testing.T) {
	filter, closed := make(chan *reload.Filter, 1), make(chan error, 1)
	f, path := watchNew(t, version(0), reload.WithCallback(func(reload.Status) {
		f := <-filter
		closed <- errors.Join(f.Reload(), f.Update(version(2)), f.Close())
	}))
	filter <- f
	replace(t, path, version(1))
	require.NoError(t, <-closed)
	require.Equal(t, mark(2), run(t, f, "x"))
}

func TestClosedFilterRunsButLoadsNothing(t *testing.T) {
	f, path := watchNew(t, version(0))
	require.NoError(t, f.Close())
	write(t, path, version(1))
	require.ErrorContains(t, f.Reload(), "closed")
	require.ErrorContains(t, f.Update(version(0)), "closed")
	require.Equal(t, mark(0), run(t, f, "x"))
	require.NoError(t, f.Status().Err)
}
