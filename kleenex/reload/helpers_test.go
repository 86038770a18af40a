package reload_test

import (
	"fmt"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/kxrun/kx/kleenex/reload"
)

const patience = 30 * time.Second

// version returns a program that writes its number for each "x". All have the same size.
func version(n int) string { return fmt.Sprintf("main := (~/x/ \"<%04d>\" | /./)*\n", n) }

func mark(n int) string { return fmt.Sprintf("<%04d>", n) }

func run(tb testing.TB, f *reload.Filter, input string) string {
	tb.Helper()
	out, err := f.Append(nil, []byte(input))
	require.NoError(tb, err)
	return string(out)
}

func write(tb testing.TB, path, src string) {
	tb.Helper()
	require.NoError(tb, os.WriteFile(path, []byte(src), 0o644))
}

func replace(tb testing.TB, path, src string) {
	tb.Helper()
	write(tb, path+".tmp", src)
	require.NoError(tb, os.Rename(path+".tmp", path))
}

func symlink(tb testing.TB, target, path string) {
	tb.Helper()
	if err := os.Symlink(target, path+"_tmp"); err != nil {
		tb.Skipf("no symbolic links: %v", err)
	}
	require.NoError(tb, os.Rename(path+"_tmp", path))
}

func watch(tb testing.TB, path string, opts ...reload.Option) *reload.Filter {
	tb.Helper()
	f, err := reload.Watch(path, opts...)
	require.NoError(tb, err)
	tb.Cleanup(func() { require.NoError(tb, f.Close()) })
	return f
}

func watchNew(tb testing.TB, src string, opts ...reload.Option) (*reload.Filter, string) {
	tb.Helper()
	path := filepath.Join(tb.TempDir(), "f.kex")
	write(tb, path, src)
	return watch(tb, path, opts...), path
}

func await(tb testing.TB, what string, done func() bool) {
	tb.Helper()
	for deadline := time.Now().Add(patience); !done(); time.Sleep(time.Millisecond) {
		require.True(tb, time.Now().Before(deadline), "still waiting for %s", what)
	}
}

func awaitVersion(tb testing.TB, f *reload.Filter, n int) {
	tb.Helper()
	await(tb, "version "+mark(n), func() bool { return run(tb, f, "x") == mark(n) && f.Status().Err == nil })
}

// updateConfigMap changes a volume's files in the steps that the kubelet takes.
func updateConfigMap(tb testing.TB, dir string, files map[string]string) {
	tb.Helper()
	old, _ := os.Readlink(filepath.Join(dir, "..data"))
	data, err := os.MkdirTemp(dir, "..2026_")
	require.NoError(tb, err)
	for name, src := range files {
		write(tb, filepath.Join(data, name), src)
	}
	symlink(tb, filepath.Base(data), filepath.Join(dir, "..data"))
	for name := range files {
		if _, err := os.Lstat(filepath.Join(dir, name)); err != nil {
			symlink(tb, filepath.Join("..data", name), filepath.Join(dir, name))
		}
	}
	if old != "" {
		require.NoError(tb, os.RemoveAll(filepath.Join(dir, old)))
	}
}

// saves holds the ways to save a file. Each also makes the first version.
var saves = []struct {
	name string
	save func(tb testing.TB, path, src string)
}{
	{"in place", write},
	{"rename", replace},
	{"backup then write", func(tb testing.TB, path, src string) {
		_ = os.Rename(path, path+"~")
		write(tb, path, src)
	}},
	{"delete then create", func(tb testing.TB, path, src string) {
		_ = os.Remove(path)
		write(tb, path, src)
	}},
	{"ConfigMap", func(tb testing.TB, path, src string) {
		updateConfigMap(tb, filepath.Dir(path), map[string]string{filepath.Base(path): src})
	}},
	{"behind a link", func(tb testing.TB, path, src string) {
		if _, err := os.Lstat(path); err != nil {
			symlink(tb, filepath.Join(tb.TempDir(), "target.txt"), path)
		}
		write(tb, path, src)
	}},
}
