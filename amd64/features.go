package amd64

import (
	"sync"

	"github.com/twitchyliquid64/golang-asm/obj"
	"github.com/twitchyliquid64/golang-asm/obj/x86"
	"golang.org/x/sys/cpu"

	"github.com/kxrun/kx/internal/config"
)

// feature is something that a processor may lack, with the instructions that need it.
type feature struct {
	set          config.InstructionSet // the lowest that includes it
	present      bool
	instructions []obj.As
}

// features lists every instruction that may be emitted. An instruction set is used only if all its features are
// present: a virtual machine can hide any one of them, and without its feature LZCNT runs as another instruction.
// To use a new instruction, add it under the feature that the processor's manual names for it.
func features() []feature {
	type list = []obj.As
	return []feature{
		{config.Scalar, true, list{
			obj.AJMP, obj.ARET, x86.AJCC, x86.AJCS, x86.AJEQ, x86.AJNE, x86.AJHI, x86.AJLS,
			x86.AJLT, x86.AJLE, x86.AJGT, x86.AJGE, x86.AJMI, x86.AJPL,
			x86.AMOVB, x86.AMOVW, x86.AMOVL, x86.AMOVQ, x86.ALEAL, x86.ALEAQ, x86.AXCHGQ, x86.ABSWAPL, x86.ABSWAPQ,
			x86.AMOVBLZX, x86.AMOVWLZX, x86.AMOVWQSX, x86.AMOVLQSX,
			x86.AADDL, x86.AADDQ, x86.AADCQ, x86.ASUBL, x86.ASUBQ, x86.ASBBQ, x86.ANEGQ, x86.AINCQ, x86.ADECQ,
			x86.AIMULL, x86.AIMULQ, x86.AIMUL3L, x86.AIMUL3Q,
			x86.AANDB, x86.AANDL, x86.AANDQ, x86.AORL, x86.AORQ, x86.AXORL, x86.AXORQ, x86.ANOTL, x86.ANOTQ,
			x86.ASHLL, x86.ASHLQ, x86.ASHRL, x86.ASHRQ, x86.ASARQ, x86.AROLL, x86.AROLQ,
			x86.ACMPB, x86.ACMPW, x86.ACMPL, x86.ACMPQ, x86.ATESTB, x86.ATESTL, x86.ATESTQ,
			x86.ABTL, x86.ABTQ, x86.ABTSQ, x86.ABTRQ, x86.ABSFL, x86.ABSFQ, x86.ABSRL, x86.ABSRQ,
			x86.ACMOVQCC, x86.ACMOVQCS, x86.ACMOVQEQ, x86.ACMOVQNE, x86.ACMOVQHI, x86.ACMOVQLS, x86.APREFETCHT0,
		}},
		{config.AVX2, cpu.X86.HasPOPCNT, list{x86.APOPCNTL, x86.APOPCNTQ}},
		{config.AVX2, cpu.X86.HasLZCNT, list{x86.ALZCNTL, x86.ALZCNTQ}},
		{config.AVX2, cpu.X86.HasBMI1, list{x86.ATZCNTL, x86.ATZCNTQ, x86.ABLSRL, x86.ABLSRQ, x86.ABLSMSKQ, x86.AANDNL, x86.AANDNQ}},
		{config.AVX2, cpu.X86.HasBMI2, list{
			x86.ABZHIL, x86.ABZHIQ, x86.ASHLXL, x86.ASHLXQ, x86.ASHRXL, x86.ASHRXQ, x86.ARORXQ, x86.APEXTQ, x86.APDEPQ,
		}},
		{config.AVX2, cpu.X86.HasAVX, list{x86.AVZEROUPPER, x86.AVMOVD, x86.AVMOVQ, x86.AVMOVDQU, x86.AVMOVDQA, x86.AVPTEST, x86.AVMOVMSKPS}},
		{config.AVX2, cpu.X86.HasAVX2, list{
			x86.AVPAND, x86.AVPANDN, x86.AVPOR, x86.AVPXOR, x86.AVPMOVMSKB, x86.AVPSHUFB, x86.AVPALIGNR, x86.AVPBLENDVB,
			x86.AVPADDB, x86.AVPADDUSB, x86.AVPSUBB, x86.AVPSUBUSB, x86.AVPMINUB, x86.AVPMAXUB, x86.AVPADDD, x86.AVPMULLD,
			x86.AVPSUBW, x86.AVPSUBUSW,
			x86.AVPCMPEQB, x86.AVPCMPGTB, x86.AVPCMPEQD, x86.AVPSRLW, x86.AVPSLLW, x86.AVPSRLD, x86.AVPSLLD,
			x86.AVPSRLVD, x86.AVPSLLVD, x86.AVPERM2I128, x86.AVPERMD, x86.AVPERMQ, x86.AVPGATHERDD,
			x86.AVPSLLDQ, x86.AVPSRLDQ, x86.AVPUNPCKLQDQ,
			x86.AVBROADCASTI128, x86.AVINSERTI128, x86.AVPBROADCASTB, x86.AVPBROADCASTD, x86.AVPBROADCASTQ,
		}},
		{config.AVX512, cpu.X86.HasAVX512F && cpu.X86.HasAVX512VL, list{
			x86.AVMOVDQU32, x86.AVMOVDQU64, x86.AVMOVDQA64, x86.AVBROADCASTI32X4, x86.AVALIGNQ,
			x86.AVPANDD, x86.AVPANDQ, x86.AVPANDNQ, x86.AVPORD, x86.AVPORQ, x86.AVPXORD, x86.AVPXORQ,
			x86.AVPTERNLOGD, x86.AVPTERNLOGQ, x86.AVPTESTMD, x86.AVPTESTNMD, x86.AVPRORVD, x86.AVPCOMPRESSD,
			x86.AKMOVW, x86.AKXNORW, x86.AKORTESTW,
		}},
		{config.AVX512, cpu.X86.HasAVX512BW, list{
			x86.AVMOVDQU8, x86.AVPCMPB, x86.AVPCMPUB, x86.AVPTESTMB, x86.AVPTESTNMB, x86.AVPMOVB2M, x86.AVPMOVM2B, x86.AVPBLENDMB,
			x86.AKMOVD, x86.AKMOVQ, x86.AKANDQ, x86.AKANDNQ, x86.AKORQ, x86.AKXORQ, x86.AKXNORQ, x86.AKNOTQ,
			x86.AKORTESTQ, x86.AKTESTQ, x86.AKSHIFTLQ, x86.AKSHIFTRQ,
		}},
		{config.AVX512, cpu.X86.HasAVX512VBMI, list{x86.AVPERMB, x86.AVPERMI2B, x86.AVPERMT2B, x86.AVPMULTISHIFTQB}},
		{config.AVX512, cpu.X86.HasAVX512VBMI2, list{x86.AVPCOMPRESSB, x86.AVPEXPANDB}},
	}
}

// requirements holds the instruction set that each instruction needs, by its number, or zero if it is not listed.
var requirements = sync.OnceValue(func() []config.InstructionSet {
	sets := make([]config.InstructionSet, x86.ALAST&obj.AMask)
	for _, f := range features() {
		for _, as := range f.instructions {
			sets[as&obj.AMask] = f.set
		}
	}
	return sets
})

var detected = sync.OnceValue(func() config.InstructionSet {
	best := config.AVX512
	for _, f := range features() {
		if !f.present {
			best = min(best, f.set-1)
		}
	}
	return best
})

// ForThisProcessor gives a tuning the best instruction set that both it and the processor allow,
// and switches off the passes which that set cannot run.
func ForThisProcessor(t config.Tuning) config.Tuning {
	if t.InstructionSet == 0 || t.InstructionSet > detected() {
		t.InstructionSet = detected()
	}
	if t.InstructionSet == config.Scalar {
		t.Off |= config.Skims | config.Masks | config.Counts | config.Forks | config.Traces
	}
	return t
}
