package main

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"os/exec"
	"os/signal"
	"sync"
)

// The statuses that a shell gives for a command that it cannot start.
const (
	exitCannotRun = 126
	exitNotFound  = 127
)

// runMasked runs a command, and passes each of its outputs through t as the job would pass standard input.
func runMasked(j *job, command []string, t namedTransform) error {
	child := exec.Command(command[0], command[1:]...)
	child.Stdin = j.con.stdin
	sinks := []io.Writer{j.con.stdout, j.con.stderr}
	if sameFile(j.con.stdout, j.con.stderr) {
		sinks = sinks[:1] // one pipe keeps the order of the two
	}
	var masking sync.WaitGroup
	var inlets []*os.File
	failures := make([]error, len(sinks))
	closeInlets := func() {
		for _, inlet := range inlets {
			inlet.Close()
		}
	}
	for i, sink := range sinks {
		outlet, inlet, err := os.Pipe()
		if err != nil {
			closeInlets()
			return err
		}
		inlets = append(inlets, inlet)
		masking.Go(func() {
			defer outlet.Close() // after a failure, the command then meets a broken pipe
			own := &job{fileFlags: j.fileFlags, inputs: j.inputs, decode: j.decode, con: &console{stdin: outlet, stdout: sink, stderr: j.con.stderr}}
			failures[i] = own.runNamed(t)
			j.bytesRead.Add(own.bytesRead.Load())
		})
	}
	child.Stdout, child.Stderr = inlets[0], inlets[len(inlets)-1]

	signals := make(chan os.Signal, len(relayedSignals))
	for _, sig := range relayedSignals {
		if !signal.Ignored(sig) { // as under nohup, which the command must inherit
			signal.Notify(signals, sig)
		}
	}
	err := child.Start()
	closeInlets()
	if err == nil {
		go relay(signals, child.Process)
		err = child.Wait()
	}
	signal.Stop(signals)
	close(signals)
	masking.Wait()

	if child.ProcessState == nil {
		j.con.report(err)
		if errors.Is(err, exec.ErrNotFound) || errors.Is(err, fs.ErrNotExist) {
			return exitStatus(exitNotFound)
		}
		return exitStatus(exitCannotRun)
	}
	if err := errors.Join(failures...); err != nil {
		return err
	}
	return exitStatus(statusOf(child.ProcessState)).asError()
}

func relay(signals <-chan os.Signal, to *os.Process) {
	for sig := range signals {
		if !cameFromTerminal(sig) {
			_ = to.Signal(sig) // it may have ended just now
		}
	}
}

func sameFile(a, b io.Writer) bool {
	var infos [2]os.FileInfo
	for i, w := range []io.Writer{a, b} {
		file, ok := w.(*os.File)
		if !ok {
			return false
		}
		infos[i], _ = file.Stat() // SameFile is false for nil
	}
	return os.SameFile(infos[0], infos[1])
}
