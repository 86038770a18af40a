package main

import (
	"cmp"
	"fmt"
	"io"
	"path/filepath"
	"runtime"
	"time"

	"github.com/spf13/cobra"

	"github.com/kxrun/kx/internal/config"
	"github.com/kxrun/kx/kleenex"
)

// filter is a program that is ready to run.
type filter interface {
	Transform(r io.Reader, w io.Writer) error
	Info() kleenex.Info
}

// engineFlags says how a program is compiled and run. A command registers the groups that it needs.
type engineFlags struct {
	engine    kleenex.Engine
	metric    kleenex.Metric
	limits    kleenex.Limits
	presets   presets
	perfMap   bool
	lines     bool
	onReject  kleenex.OnReject
	showStats bool
	jobs      natural
	hasJobs   bool   // the command has -j
	matches   string // the file for the matches of labels, or ""
	hostFuncs []string

	stats          kleenex.Stats
	uncountedLines bool
}

// register declares the flags of a command that runs Kleenex source.
func (f *engineFlags) register(cmd *cobra.Command) {
	cmd.Flags().Var(&f.presets, "set", "start with a value in a register; may be repeated")
	f.registerMetric(cmd)
	f.registerEngine(cmd)
	f.registerLimits(cmd)
}

func (f *engineFlags) registerMetric(cmd *cobra.Command) {
	f.metric = kleenex.LCS
	choiceFlag(cmd, &f.metric, "metric", "the errors that t<k> allows", kleenex.LCS, kleenex.Hamming, kleenex.Levenshtein)
}

// registerHostFuncs is for a command that compiles a program but does not run it, and so needs only the names.
func (f *engineFlags) registerHostFuncs(cmd *cobra.Command) {
	cmd.Flags().StringArrayVar(&f.hostFuncs, "func", nil, "the host gives the function `NAME`; may be repeated")
}

func (f *engineFlags) registerEngine(cmd *cobra.Command) {
	f.engine = kleenex.EngineAuto
	choiceFlag(cmd, &f.engine, "engine", "how to run",
		kleenex.EngineAuto, kleenex.EngineNative, kleenex.EngineInterp, kleenex.EngineSimulate, kleenex.EngineGo)
}

func (f *engineFlags) registerLinesOnly(cmd *cobra.Command) {
	cmd.Flags().BoolVar(&f.lines, "lines", false, "make each line a whole input; hides CRLF and a missing last newline")
}

// registerLines declares --lines and --on-reject.
func (f *engineFlags) registerLines(cmd *cobra.Command) {
	f.registerLinesOnly(cmd)
	choiceFlag(cmd, &f.onReject, "on-reject", "what a rejected line gets (implies --lines)",
		kleenex.FailLine, kleenex.SkipLine, kleenex.PassLine)
}

func (f *engineFlags) registerJobs(cmd *cobra.Command) {
	f.jobs = 1
	cmd.Flags().VarP(&f.jobs, "jobs", "j", "run each input on up to `N` cores; 0 means all")
	f.hasJobs = true
}

// workers is at most the number of cores, since more would only wait for each other.
func (f *engineFlags) workers() int {
	cores := natural(runtime.GOMAXPROCS(0))
	return int(min(cmp.Or(f.jobs, cores), cores))
}

func (f *engineFlags) registerStats(cmd *cobra.Command) {
	cmd.Flags().BoolVar(&f.showStats, "stats", false, "report the engine, sizes and speed on standard error")
	cmd.Flags().BoolVar(&f.perfMap, "perf-map", false, "name the machine code for Linux perf, in /tmp/perf-PID.map")
}

// registerLimits declares all the limits: those of registerCompileLimits, and those of a stream.
func (f *engineFlags) registerLimits(cmd *cobra.Command) {
	f.registerCompileLimits(cmd)
	flags, l := cmd.Flags(), &f.limits
	flags.Var(amount[int]{&l.Buffer, true}, string(kleenex.MaxBuffer), "limit the bytes held undecided or in registers")
	flags.Var(amount[int64]{&l.Output, true}, string(kleenex.MaxOutput), "limit the output for each input")
}

func (f *engineFlags) registerCompileLimits(cmd *cobra.Command) {
	f.limits = kleenex.Limits(config.New[kleenex.Option]().Limits)
	flags, l := cmd.Flags(), &f.limits
	flags.Var(amount[int]{&l.Source, true}, string(kleenex.MaxSource), "limit the program's source")
	flags.Var(amount[int]{&l.Nesting, false}, string(kleenex.MaxNesting), "limit the depth of terms within each other")
	flags.Var(amount[int]{&l.Repeat, false}, string(kleenex.MaxRepeat), "limit the n of {n}")
	flags.Var(amount[int]{&l.Transducer, false}, string(kleenex.MaxTransducer), "limit the transducer's states")
	flags.Var(amount[int]{&l.Code, true}, string(kleenex.MaxCode), "limit the machine code and its tables")
	flags.Var(amount[int]{&l.Cache, true}, string(kleenex.MaxCache), "limit the cache of states")
}

// lineMode returns what a rejected line gets, or "" if the input is not taken line by line.
func (f *engineFlags) lineMode() kleenex.OnReject {
	if f.lines && f.onReject == "" {
		return kleenex.FailLine
	}
	return f.onReject
}

// options returns the flags as options, for a program with the given name.
func (f *engineFlags) options(name string) []kleenex.Option {
	opts := []kleenex.Option{kleenex.WithName(name), kleenex.WithLimits(f.limits), kleenex.WithLines(f.lineMode())}
	opts = append(opts, func(c *config.Config) { c.Imports = config.Folder(filepath.Dir(name)) })
	if f.engine != "" {
		opts = append(opts, kleenex.WithEngine(f.engine))
	}
	if f.metric != "" {
		opts = append(opts, kleenex.WithMetric(f.metric))
	}
	if f.showStats || f.onReject != "" {
		opts = append(opts, kleenex.WithStats(&f.stats))
	}
	if f.uncountedLines {
		opts = append(opts, func(c *config.Config) { c.UncountedLines = true })
	}
	if f.hasJobs && f.jobs != 1 {
		opts = append(opts, kleenex.WithWorkers(f.workers()))
	}
	if f.perfMap {
		opts = append(opts, kleenex.WithPerfMap())
	}
	for _, hostFunc := range f.hostFuncs {
		opts = append(opts, kleenex.WithFunc(hostFunc, func(dst, _ []byte) ([]byte, error) { return dst, nil }))
	}
	return opts
}

// load turns source into a filter, with the chosen engine.
func (f *engineFlags) load(src source) (filter, error) {
	if f.engine == kleenex.EngineGo {
		return f.loadGo(src)
	}
	return f.compile(src)
}

// program is load for a command that needs all of a Program.
func (f *engineFlags) program(src source) (*kleenex.Program, error) {
	if f.engine != kleenex.EngineGo {
		return f.compile(src)
	}
	g, err := f.loadGo(src)
	if err != nil {
		return nil, err
	}
	return g.Program, nil
}

func (f *engineFlags) compile(src source, more ...kleenex.Option) (*kleenex.Program, error) {
	return f.preset(kleenex.Compile(src.text, append(f.options(src.name), more...)...))
}

// preset applies --set to a program, or returns the error of a bad one.
func (f *engineFlags) preset(p *kleenex.Program) (*kleenex.Program, error) {
	if p.Err() != nil || f.presets == nil {
		return p, p.Err()
	}
	p = p.WithRegisters(f.presets)
	if p.Err() != nil {
		return nil, fmt.Errorf("--set: %w", p.Err())
	}
	return p, nil
}

// run does a job with a filter, and then reports what the flags ask for, even after a failure.
func (f *engineFlags) run(j *job, flt filter) error {
	j.byLine, j.skipsLines = f.lineMode() != "", f.onReject == kleenex.SkipLine
	start := time.Now()
	var err error
	if f.matches != "" {
		err = f.runReporting(j, flt)
	} else {
		err = j.run(j.con.endingLines(flt.Transform))
	}
	elapsed := time.Since(start)
	if isClosedPipe(err) {
		return err
	}
	if n := f.stats.RejectedLines.Load(); n > 0 {
		j.reportRejectedLines(n, f.onReject)
	}
	if err == nil && f.onReject == kleenex.SkipLine && j.bytesRead.Load() > 0 && f.stats.OutputBytes.Load() == 0 {
		j.con.warn("--on-reject", "no line gave any output",
			"each line is a whole input here: run a program that needs earlier lines, such as a header, without --on-reject")
	}
	if f.showStats {
		printStats(j.con.stderr, flt.Info(), &f.stats, j.bytesRead.Load(), elapsed)
	}
	return err
}
