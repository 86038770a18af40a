package amd64

import "sync"

// hasSHA asks the processor, which must have AVX2. Package cpu tells neither this nor the model.
func hasSHA() bool

// mayBeSkylake goes by the SHA instructions, which AMD's Zen and all of Intel's later cores have.
var mayBeSkylake = sync.OnceValue(func() bool { return !hasSHA() })
