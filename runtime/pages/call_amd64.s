//go:build linux || darwin || freebsd || netbsd || openbsd || dragonfly || windows

#include "textflag.h"

// func call(code uintptr, frame unsafe.Pointer)
//
// The generated code returns straight to the caller, which restores R14 and X15 as after any ABI0 function.
TEXT ·call(SB), NOSPLIT|NOFRAME, $0-16
	MOVQ code+0(FP), CX
	MOVQ frame+8(FP), AX
	JMP  CX
