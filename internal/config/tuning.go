package config

// Tuning holds the switches that no option offers: tests use them to force each path through the compiler,
// and package redact knows which suit its rules. The zero value is what users get.
type Tuning struct {
	Off            Pass           // passes to leave out
	InstructionSet InstructionSet // the most that native code may use; zero is all that the processor has
	RefusePages    bool           // act as if the system refused executable pages
	CompileBudget  int            // states that Compile explores
	CoverageBudget int            // work allowed for the exact coverage analysis
	BuildCredit    int            // transitions that streams may build before they have to earn more
	Eager          bool           // sample all input, recompile at once and in the stream, and simulate in short bursts
	PieceSize      int            // bytes of input that one of several workers takes at a time
	AllTables      bool           // step tables and skim wherever a state can
	AlwaysSearch   bool           // never leave the search tier, however slow it is
}

// InstructionSet says which instructions native code may use. Each includes those before it.
type InstructionSet uint8

// The instruction sets.
const (
	Scalar InstructionSet = iota + 1 // what every amd64 processor has
	AVX2                             // with BMI1, BMI2, LZCNT and POPCNT
	AVX512                           // F, VL, BW, VBMI and VBMI2
)

func (s InstructionSet) String() string { return [...]string{"", "scalar", "AVX2", "AVX-512"}[s] }

// Pass is a set of optimisations.
type Pass uint32

// The optimisations, in the order that they run.
const (
	Factor    Pass = 1 << iota // merge alternatives that start alike
	Search                     // find where alternatives match, and run the SST only there
	Coverage                   // drop leaves that cannot win
	Hoist                      // write what all branches share
	Symbolic                   // keep pending output as constants and spans
	Minimise                   // merge states that act alike
	Constants                  // find marks at a fixed distance from the cursor
	Tables                     // step a table where branches would be mispredicted
	Scans                      // skip, copy or map loops in bulk
	Skims                      // pass over input in which a search can find nothing
	Masks                      // share one classification between short fields
	Defer                      // copy echoed input once, when the echo ends
	Counts                     // pass a chain of states that only count, at once
	Forks                      // take one of several runs without a branch
	Runs                       // check and write straight runs at once
	Traces                     // copy states along the ways that a sample of the input takes

	AllPasses = Traces<<1 - 1
)

// Has reports whether a pass is on.
func (t Tuning) Has(p Pass) bool { return t.Off&p == 0 }
