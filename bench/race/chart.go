package main

import (
	"fmt"
	"strings"
)

// chart draws, for each workload, a bar for kxrun, for its best peer and for hand-vectorised C.
func chart(results []result) string {
	const left, longest, barHeight, groupHeight, top = 100, 560, 11, 44, 36
	series := []struct {
		label, colour string
		speed         func(result) float64
	}{
		{"kxrun", "#1f6feb", func(r result) float64 { return r.speeds[kx] }},
		{"best of Ragel, tr, cut, rg", "#8b949e", result.bestPeer},
		{"hand-vectorised C", "#d29922", func(r result) float64 { return r.speeds[hand] }},
	}
	var fastest float64
	for _, r := range results {
		fastest = max(fastest, r.speeds[kx], r.bestPeer(), r.speeds[hand])
	}
	var svg strings.Builder
	fmt.Fprintf(&svg, `<svg xmlns="http://www.w3.org/2000/svg" width="%d" height="%d" font-family="sans-serif" font-size="11">`+"\n",
		left+longest+80, top+groupHeight*len(results))
	svg.WriteString(`<rect width="100%" height="100%" fill="white"/>` + "\n")
	bar := func(x, y int, width float64, colour, label string) {
		fmt.Fprintf(&svg, `<rect x="%d" y="%d" width="%.0f" height="%d" fill="%s"/><text x="%.0f" y="%d">%s</text>`+"\n",
			x, y, width, barHeight-1, colour, float64(x)+width+4, y+barHeight-2, label)
	}
	for i, s := range series {
		bar(left+190*i, 10, barHeight, s.colour, s.label)
	}
	for row, r := range results {
		y := top + row*groupHeight
		fmt.Fprintf(&svg, `<text x="%d" y="%d" text-anchor="end">%s</text>`+"\n", left-8, y+barHeight+3, r.name)
		for i, s := range series {
			if speed := s.speed(r); speed > 0 {
				bar(left, y+i*barHeight, longest*speed/fastest, s.colour, fmt.Sprintf("%.0f MB/s", speed))
			}
		}
	}
	return svg.String() + "</svg>\n"
}
