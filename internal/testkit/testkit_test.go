package testkit

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"pgregory.net/rapid"
)

// Property tests would pass without showing much if most inputs were short or rejected.
func TestInputsMostlyMatchAndAreOftenLong(t *testing.T) {
	for name, programs := range map[string]*rapid.Generator[string]{"random": Programs(All), "realistic": Realistic(All)} {
		var all, accepted, long int
		Check(t, 150, func(t *rapid.T) {
			for _, trial := range Samples(programs, 3).Draw(t, "sample").Trials {
				all++
				if !trial.Want.Rejected {
					accepted++
					if len(trial.Input) >= 64 {
						long++
					}
				}
			}
		})
		t.Log(name, all, accepted, long)
		assert.Greater(t, accepted, all*2/3, name)
		assert.Greater(t, long, all/4, name)
	}
}
