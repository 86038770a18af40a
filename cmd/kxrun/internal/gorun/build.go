// Package gorun runs a program as generated Go: it builds it with the local toolchain, keeps the executable
// in the user's cache folder, and runs that as a child process.
package gorun

import (
	"bytes"
	"context"
	"crypto/sha256"
	_ "embed"
	"encoding/hex"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"runtime/debug"
	"slices"
	"strings"
	"time"

	"github.com/kxrun/kx/codegen/gosrc"
	"github.com/kxrun/kx/internal/config"
	"github.com/kxrun/kx/sst/syntax"
)

const (
	// cacheEntries bounds the cache, at about 3 MB each.
	cacheEntries = 64
	// leastAge spares what another run is building or about to start.
	leastAge = 5 * time.Minute
)

// ErrNoToolchain reports that there is no go command.
var ErrNoToolchain = errors.New("the go engine needs a Go toolchain, and there is no go command in PATH")

//go:embed child.go
var childSource string

//go:embed wire.go
var wireSource string

const mainSource = `package main

import (
	"os"
	"os/signal"
	"syscall"
)

func main() {
	signal.Ignore(syscall.SIGPIPE)
	if err := Child(Program, os.Args[1:], os.Stdin, os.Stdout, os.Stderr); err != nil {
		os.Stderr.WriteString(err.Error() + "\n")
		os.Exit(2)
	}
}
`

// buildSettings cut the build off from the network, from any module or workspace, and from the user's settings.
var buildSettings = []string{
	"GOENV=off", "GOFLAGS=", "GOPROXY=off", "GOSUMDB=off", "GOTOOLCHAIN=local", "GOWORK=off", "GO111MODULE=on",
	"GOCACHEPROG=", "GOEXPERIMENT=", "GOFIPS140=", "CGO_ENABLED=0", "GOOS=" + runtime.GOOS, "GOARCH=" + runtime.GOARCH,
	"GO386=", "GOAMD64=", "GOARM=", "GOARM64=",
}

// Build returns the executable for a program, from the cache if it is there. The program calls no host function.
func Build(ctx context.Context, src string, c *config.Config) (*Executable, error) {
	toolchain, err := exec.LookPath("go")
	if err != nil {
		return nil, ErrNoToolchain
	}
	cache, err := os.UserCacheDir()
	if err != nil {
		return nil, fmt.Errorf("the go engine needs a cache folder: %w", err)
	}
	tree, err := syntax.Parse(src, c)
	if err != nil {
		return nil, err
	}
	e := &Executable{fingerprint: c.Fingerprint(tree.WithImports(src), nil)}
	key, err := cacheKey(e.fingerprint, toolchain)
	if err != nil {
		return nil, err
	}
	cache = filepath.Join(cache, "kxrun", "go")
	e.path = filepath.Join(cache, key)
	if runtime.GOOS == "windows" {
		e.path += ".exe"
	}
	if _, err := os.Stat(e.path); err == nil {
		e.touch()
		return e, nil
	}
	program, err := gosrc.Compile(ctx, "Program", src, c)
	if err != nil {
		return nil, err
	}
	if err := build(ctx, toolchain, program, e.path); err != nil {
		return nil, err
	}
	trim(cache)
	return e, nil
}

// cacheKey covers the program, the generator and the toolchain. The limits are not built in, but passed to each run.
// Hashing the two commands themselves would take longer than many a run.
func cacheKey(fingerprint, toolchain string) (string, error) {
	self, err := os.Executable()
	if err != nil {
		return "", err
	}
	hash := sha256.New()
	built, _ := debug.ReadBuildInfo()
	fmt.Fprintf(hash, "%s %q %q\n%v\n", fingerprint, buildSettings, os.Getenv("GOROOT"), built)
	for _, command := range []string{self, toolchain} {
		path, err := filepath.EvalSymlinks(command)
		if err != nil {
			return "", err
		}
		info, err := os.Stat(path)
		if err != nil {
			return "", err
		}
		fmt.Fprintf(hash, "%q %d %d\n", path, info.Size(), info.ModTime().UnixNano())
	}
	return hex.EncodeToString(hash.Sum(nil)), nil
}

// build works in a folder of its own and renames the result, so that other runs see all of it or nothing.
func build(ctx context.Context, toolchain string, program *gosrc.Program, path string) error {
	generated, err := gosrc.File("main", program)
	if err != nil {
		return err
	}
	if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
		return err
	}
	folder, err := os.MkdirTemp(filepath.Dir(path), "build")
	if err != nil {
		return err
	}
	defer os.RemoveAll(folder)
	for name, text := range map[string]string{
		"go.mod": "module kxprogram\n\ngo 1.22\n", "main.go": mainSource, "program.go": string(generated),
		"child.go": strings.Replace(childSource, "package gorun", "package main", 1),
		"wire.go":  strings.Replace(wireSource, "package gorun", "package main", 1),
	} {
		if err := os.WriteFile(filepath.Join(folder, name), []byte(text), 0o600); err != nil {
			return err
		}
	}
	// With -trimpath, the standard library that the user has already compiled would be compiled again.
	cmd := exec.CommandContext(ctx, toolchain, "build", "-buildvcs=false", "-ldflags=-s -w", "-o", "built.exe", ".")
	cmd.Dir = folder
	cmd.Env = append(cmd.Environ(), buildSettings...)
	if output, err := cmd.CombinedOutput(); err != nil {
		return fmt.Errorf("%s cannot build the generated code, which needs Go 1.22 or later: %w\n%s", toolchain, err, bytes.TrimSpace(output))
	}
	err = os.Rename(filepath.Join(folder, "built.exe"), path)
	// Windows does not replace a file that another run has built and started meanwhile.
	if _, missing := os.Stat(path); missing == nil {
		return nil
	}
	return err
}

// trim removes what was used least recently. A failure only leaves the cache larger.
func trim(cache string) {
	entries, _ := os.ReadDir(cache)
	var files []fs.FileInfo
	for _, entry := range entries {
		if info, err := entry.Info(); err == nil {
			files = append(files, info)
		}
	}
	slices.SortFunc(files, func(a, b fs.FileInfo) int { return b.ModTime().Compare(a.ModTime()) })
	for _, info := range files[min(len(files), cacheEntries):] {
		if time.Since(info.ModTime()) > leastAge {
			_ = os.RemoveAll(filepath.Join(cache, info.Name()))
		}
	}
}
