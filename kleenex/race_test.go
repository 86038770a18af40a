//go:build race

package kleenex_test

const raceDetector = true
