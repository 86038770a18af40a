package main

import (
	"fmt"
	"io"
	"strings"
	"time"

	"github.com/kxrun/kx/kleenex"
)

func printStats(w io.Writer, info kleenex.Info, stats *kleenex.Stats, bytesIn int64, elapsed time.Duration) {
	printInfo(w, info)
	printVolume(w, stats, bytesIn, elapsed)
	printRow(w, "tiers", tierShares(stats))
	if candidates := stats.Candidates.Load(); candidates > 0 {
		printRow(w, "search", fmt.Sprintf("%d candidates, %d matches", candidates, stats.Matches.Load()))
	}
}

func printVolume(w io.Writer, stats *kleenex.Stats, bytesIn int64, elapsed time.Duration) {
	printRow(w, "bytes in", fmt.Sprint(bytesIn))
	printRow(w, "bytes out", fmt.Sprint(stats.OutputBytes.Load()))
	printRow(w, "run time", elapsed.Round(time.Microsecond).String())
	printRow(w, "throughput", fmt.Sprintf("%.1f MB/s", float64(bytesIn)/1e6/max(elapsed, 1).Seconds()))
}

func printInfo(w io.Writer, info kleenex.Info) {
	printRow(w, "engine", string(info.Engine))
	if info.InstructionSet != "" {
		printRow(w, "instructions", info.InstructionSet)
	}
	if info.Reason != "" {
		printRow(w, "reason", info.Reason)
	}
	if info.OneCoreReason != "" {
		printRow(w, "one core", info.OneCoreReason)
	}
	if info.Stages > 1 {
		printRow(w, "stages", fmt.Sprint(info.Stages))
	}
	states := fmt.Sprint(info.States)
	if !info.Complete {
		states += " so far"
	}
	printRow(w, "states", states)
	printRow(w, "code size", formatSize(int64(info.CodeSize)))
	printRow(w, "compile time", info.CompileTime.Round(time.Microsecond).String())
}

func printRow(w io.Writer, label, value string) { fmt.Fprintf(w, "%-14s%s\n", label+":", value) }

// tierShares says how much of the input each engine has read.
func tierShares(stats *kleenex.Stats) string {
	tiers := []struct {
		engine kleenex.Engine
		bytes  int64
	}{
		{kleenex.EngineNative, stats.NativeBytes.Load()},
		{kleenex.EngineGo, stats.GoBytes.Load()},
		{kleenex.EngineInterp, stats.InterpBytes.Load()},
		{kleenex.EngineSimulate, stats.SimulatedBytes.Load()},
	}
	var total int64
	for _, tier := range tiers {
		total += tier.bytes
	}
	if total == 0 {
		return "none"
	}
	var shares []string
	for _, tier := range tiers {
		if tier.bytes > 0 {
			shares = append(shares, fmt.Sprintf("%s %.2f%%", tier.engine, 100*float64(tier.bytes)/float64(total)))
		}
	}
	return strings.Join(shares, ", ")
}
