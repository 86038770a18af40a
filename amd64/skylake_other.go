//go:build !amd64

package amd64

func mayBeSkylake() bool { return false }
