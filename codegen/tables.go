package codegen

import (
	"github.com/kxrun/kx/internal/graph"
)

const (
	// A table step takes about five cycles and a mispredicted branch about twenty-five.
	noisyRate    = 0.1  // mispredictions per byte above which a table wins
	goodScan     = 0.05 // stops per byte below which a scan wins
	shortStay    = 3    // bytes: entering and leaving a table costs more than stepping it saves
	largeCluster = 64   // states: its branches would not fit a predictor, whatever the input
	// mostCodedStates bounds the time to assemble a program. Further states are stepped by table.
	mostCodedStates = 1000
)

// chooseTables picks the clusters of states in which the input wanders unpredictably and little is written.
func (l *lowering) chooseTables() {
	quiet := make([][]*Edge, len(l.States))
	for _, s := range l.States {
		if s.loop != nil && s.loop.stopRate < goodScan && !s.Tabled {
			continue
		}
		for _, e := range s.Edges {
			if action := s.ifTabled(e); action.Quiet() {
				quiet[s.Index] = append(quiet[s.Index], e)
			}
		}
	}
	for _, cluster := range l.clusters(quiet) {
		if len(cluster) > largeCluster || len(cluster) > 1 && noisy(cluster, quiet) {
			for _, s := range cluster {
				s.Tabled = true
			}
		}
	}
	// A state with missing edges may close a cycle later; it goes with the table that leads to it.
	for _, s := range l.States {
		for _, e := range quiet[s.Index] {
			e.To.Tabled = e.To.Tabled || s.Tabled && !e.To.complete
		}
	}
	coded := 0
	for _, s := range l.States {
		s.Tabled = s.Tabled || coded >= mostCodedStates || l.tuning.AllTables
		if !s.Tabled {
			coded++
		}
	}
}

// clusters returns the strongly connected components under the given edges.
func (l *lowering) clusters(edges [][]*Edge) [][]*State {
	clusters := make([][]*State, len(l.States))
	for i, component := range graph.Components(len(l.States), func(s, i int32) int32 {
		if int(i) < len(edges[s]) {
			return int32(edges[s][i].To.Index)
		}
		return -1
	}) {
		clusters[component] = append(clusters[component], l.States[i])
	}
	return clusters
}

// noisy estimates whether ordinary text stays in a cluster for a while, and makes branches go wrong often there.
func noisy(cluster []*State, edges [][]*Edge) bool {
	const steps = 12
	number := make(map[*State]int, len(cluster))
	for i, s := range cluster {
		number[s] = i
	}
	type move struct {
		from, to int
		weight   float64
	}
	var moves []move
	total, predicted := make([]float64, len(cluster)), make([]float64, len(cluster))
	for i, s := range cluster {
		var scanned float64
		for _, e := range edges[s.Index] {
			if to, inside := number[e.To]; inside {
				moves = append(moves, move{i, to, e.weight})
				total[i] += e.weight
				if s.loop != nil && e.On.Minus(s.loop.Over).Empty() {
					scanned += e.weight
				}
				predicted[i] = max(predicted[i], e.weight, scanned)
			}
		}
	}
	chance, next := make([]float64, len(cluster)), make([]float64, len(cluster))
	chance[0] = 1
	var missed, left float64
	for range steps {
		clear(next)
		for _, m := range moves {
			next[m.to] += chance[m.from] * m.weight / total[m.from]
		}
		for i, c := range chance {
			missed += c * (1 - predicted[i]/total[i])
			left += c * (1 - total[i]/cluster[i].weight())
		}
		chance, next = next, chance
	}
	return missed/steps > noisyRate && left/steps < 1.0/shortStay
}
