// Command race runs kxrun against Ragel, hand-vectorised C and common tools, and prints a Markdown table.
// Run it from the root of the checkout; it needs ragel, gcc and rg.
//
// Contenders are whole processes that read a file and write to the null device, so kxrun's time includes compiling.
// Their outputs are compared first. They then take turns, and the fastest run of each counts.
package main

import (
	"crypto/sha256"
	"flag"
	"fmt"
	"io"
	"log"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/kxrun/kx/bench/workload"
)

var (
	megabytes = flag.Int("mb", 256, "size of each input, in MiB")
	runs      = flag.Int("runs", 5, "runs of each contender")
	engine    = flag.String("engine", "auto", "kxrun's engine")
	chartFile = flag.String("chart", "", "write a chart to this SVG `file`")
)

var tools = map[string][]string{
	"flip_ab":    {"tr", "ab", "ba"},
	"csv_cut":    {"cut", "-d,", "-f2,5", "--output-delimiter=\t"},
	"strip_ansi": {"rg", "--passthru", "--no-unicode", `\x1b\[[0-9;]*[A-Za-z]`, "-r", ""},
}

// The contenders, in the order of the table's columns.
const (
	kx = iota
	ragel
	tool
	hand
	contenders
)

// result holds speeds in MB/s, or 0 for a contender that a workload lacks.
type result struct {
	name   string
	speeds [contenders]float64
}

func (r result) bestPeer() float64 { return max(r.speeds[ragel], r.speeds[tool]) }

func main() {
	log.SetFlags(0)
	flag.Parse()
	if err := raceAll(flag.Args()); err != nil {
		log.Fatal("race: ", err)
	}
}

func raceAll(names []string) error {
	folder, err := os.MkdirTemp("", "kx-race")
	if err != nil {
		return err
	}
	defer os.RemoveAll(folder)
	if err := run(nil, nil, "go", "build", "-o", folder, "./cmd/kxrun"); err != nil {
		return err
	}
	fmt.Println("| workload | kxrun | Ragel | tr, cut, rg | against the best | hand-vectorised C | against that |")
	fmt.Println("|---|--:|--:|--:|--:|--:|--:|")
	var results []result
	var logSum float64
	for _, w := range workload.All {
		if len(names) > 0 && !slices.Contains(names, w.Name) {
			continue
		}
		r, err := race(w, folder)
		if err != nil {
			return fmt.Errorf("%s: %w", w.Name, err)
		}
		results, logSum = append(results, r), logSum+math.Log(r.speeds[kx]/r.bestPeer())
		fmt.Println(r.row())
	}
	fmt.Printf("\ngeometric mean: %.2fx the best peer\n", math.Exp(logSum/float64(len(results))))
	if *chartFile == "" {
		return nil
	}
	return os.WriteFile(*chartFile, []byte(chart(results)), 0o644)
}

func (r result) row() string {
	cell := func(format string, value float64) string {
		if value == 0 || math.IsInf(value, 0) {
			return ""
		}
		return fmt.Sprintf(format, value)
	}
	s := r.speeds
	return "| " + strings.Join([]string{
		r.name, cell("%.0f", s[kx]), cell("%.0f", s[ragel]), cell("%.0f", s[tool]), cell("%.2fx", s[kx]/r.bestPeer()),
		cell("%.0f", s[hand]), cell("%.2fx", s[kx]/s[hand]),
	}, " | ") + " |"
}

func race(w workload.Workload, folder string) (result, error) {
	r := result{name: w.Name}
	commands, err := build(w.Name, folder)
	if err != nil {
		return r, err
	}
	input, path := w.Input(*megabytes<<20), filepath.Join(folder, "input")
	if err := os.WriteFile(path, input, 0o600); err != nil {
		return r, err
	}
	var want []byte
	for _, command := range commands {
		if command == nil {
			continue
		}
		hash := sha256.New()
		if _, err := timed(path, hash, command); err != nil {
			return r, err
		}
		if want != nil && !slices.Equal(want, hash.Sum(nil)) {
			return r, fmt.Errorf("%s and kxrun give different output", command[0])
		}
		want = hash.Sum(nil)
	}
	for turn := range *runs * contenders {
		if i := turn % contenders; commands[i] != nil {
			elapsed, err := timed(path, nil, commands[i])
			if err != nil {
				return r, err
			}
			r.speeds[i] = max(r.speeds[i], float64(len(input))/1e6/elapsed.Seconds())
		}
	}
	return r, nil
}

func build(name, folder string) (commands [contenders][]string, err error) {
	commands[kx] = []string{filepath.Join(folder, "kxrun"), "--engine=" + *engine, "testdata/programs/" + name + ".kex"}
	commands[tool] = tools[name]
	sources := [contenders]string{ragel: filepath.Join(folder, "ragel.c"), hand: "bench/peers/" + name + ".c"}
	if err := run(nil, nil, "ragel", "-G2", "bench/peers/"+name+".rl", "-o", sources[ragel]); err != nil {
		return commands, err
	}
	for i, source := range sources {
		if _, err := os.Stat(source); err != nil {
			continue
		}
		commands[i] = []string{filepath.Join(folder, fmt.Sprint("peer", i))}
		if err := run(nil, nil, "gcc", "-O3", "-march=native", "-Ibench/peers", source, "-o", commands[i][0]); err != nil {
			return commands, err
		}
	}
	return commands, nil
}

func timed(inputPath string, out io.Writer, command []string) (time.Duration, error) {
	in, err := os.Open(inputPath)
	if err != nil {
		return 0, err
	}
	defer in.Close()
	start := time.Now()
	err = run(in, out, command...)
	return time.Since(start), err
}

func run(in io.Reader, out io.Writer, command ...string) error {
	process := exec.Command(command[0], command[1:]...)
	process.Stdin, process.Stdout, process.Stderr = in, out, os.Stderr
	if err := process.Run(); err != nil {
		return fmt.Errorf("%s: %w", command[0], err)
	}
	return nil
}
