package reload_test

import (
	"errors"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/kxrun/kx/kleenex/reload"
)

func watchDir(t *testing.T, dir string, opts ...reload.Option) *reload.Set {
	t.Helper()
	s, err := reload.WatchDir(dir, opts...)
	require.NoError(t, err)
	t.Cleanup(func() { require.NoError(t, s.Close()) })
	return s
}

func awaitMember(t *testing.T, s *reload.Set, name string) (f *reload.Filter) {
	t.Helper()
	await(t, name, func() (ok bool) {
		f, ok = s.Lookup(name)
		return ok
	})
	return f
}

func TestSetFollowsAFolder(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	in := func(name string) string { return filepath.Join(dir, name) }
	write(t, in("a.kex"), version(0))
	for _, other := range []string{".#a.kex", "a.kex~", "notes.txt"} {
		write(t, in(other), "no program")
	}
	require.NoError(t, os.Mkdir(in("folder.kex"), 0o755))
	s := watchDir(t, dir)
	require.Equal(t, []string{"a"}, slices.Sorted(maps.Keys(s.Status())))
	a, ok := s.Lookup("a")
	require.True(t, ok)
	require.NoError(t, a.Close(), "which leaves the set running")

	write(t, in("b.kex"), "broken")
	write(t, in("c.kex"), "broken")
	write(t, in("a.kex"), version(1))
	awaitVersion(t, a, 1)
	await(t, "the errors", func() bool { return s.Status()["b"].Err != nil && s.Status()["c"].Err != nil })
	_, ok = s.Lookup("b")
	require.False(t, ok)

	write(t, in("b.kex"), version(2))
	awaitVersion(t, awaitMember(t, s, "b"), 2)

	require.NoError(t, os.Remove(in("a.kex")))
	require.NoError(t, os.Remove(in("c.kex")))
	await(t, "the deletions", func() bool { return errors.Is(a.Status().Err, fs.ErrNotExist) && len(s.Status()) == 2 })
	require.Same(t, a, awaitMember(t, s, "a"))
	require.Equal(t, mark(1), run(t, a, "x"))

	write(t, in("a.kex"), version(3))
	write(t, in("d.kex"), version(4))
	require.NoError(t, s.Reload())
	require.Equal(t, mark(3), run(t, a, "x"))
	require.Contains(t, s.Status(), "d")
}

func TestSetFollowsAConfigMap(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	updateConfigMap(t, dir, map[string]string{"a.kex": version(0)})
	s := watchDir(t, dir)
	updateConfigMap(t, dir, map[string]string{"a.kex": version(1), "b.kex": version(2)})
	awaitVersion(t, awaitMember(t, s, "a"), 1)
	awaitVersion(t, awaitMember(t, s, "b"), 2)
}

func TestSetReportsALostFolder(t *testing.T) {
	t.Parallel()
	dir, reports := t.TempDir(), make(chan reload.Status, 10)
	s := watchDir(t, dir, reload.WithCallback(func(s reload.Status) { reports <- s }))
	require.NoError(t, os.Remove(dir))
	report := <-reports
	require.Equal(t, dir, report.Name)
	require.ErrorIs(t, report.Err, fs.ErrNotExist)

	require.NoError(t, os.Mkdir(dir, 0o755))
	write(t, filepath.Join(dir, "a.kex"), version(1))
	awaitVersion(t, awaitMember(t, s, "a"), 1)
}
