//go:build !unix

package main

import "os"

// On Windows, Ctrl-C reaches all processes of the console. kxrun only has to outlive it.
var relayedSignals = []os.Signal{os.Interrupt}

func cameFromTerminal(os.Signal) bool { return true }

func statusOf(state *os.ProcessState) int { return state.ExitCode() }
