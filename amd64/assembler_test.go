package amd64

import (
	"encoding/hex"
	"testing"

	"github.com/stretchr/testify/require"
	"github.com/twitchyliquid64/golang-asm/obj"
	"github.com/twitchyliquid64/golang-asm/obj/x86"

	"github.com/kxrun/kx/internal/config"
)

func encode(set config.InstructionSet, emit func(*assembler)) (string, error) {
	a := newAssembler(set)
	defer a.release()
	emit(&a)
	text, err := a.assemble()
	return hex.EncodeToString(text), err
}

func one(as obj.As, operands ...operand) func(*assembler) {
	return func(a *assembler) { a.op(as, operands...) }
}

// The right bytes are those of the GNU assembler.
func TestEveryOperandIsEncoded(t *testing.T) {
	for want, emit := range map[string]func(*assembler){
		"48f7d0":         one(x86.ANOTQ, ax),
		"0f180e":         one(x86.APREFETCHT0, in.at(0)),
		"c4e36d0fd905":   one(x86.AVPALIGNR, imm(5), ymm(1), ymm(2), ymm(3)),
		"62f26d498dd9":   one(x86.AVPERMB, zmm(1), zmm(2), kmask(1), zmm(3)),
		"62f36d493ed102": one(x86.AVPCMPUB, imm(2), zmm(1), zmm(2), kmask(1), kmask(2)),
		"62f27d496307":   one(x86.AVPCOMPRESSB, zmm(0), kmask(1), out.at(0)),
		"62e17fc96f4e01": func(a *assembler) { a.opZeroing(x86.AVMOVDQU8, in.at(64), kmask(1), zmm(17)) },
	} {
		got, err := encode(config.AVX512, emit)
		require.NoError(t, err)
		require.Equal(t, want, got)
	}
}

func TestABadInstructionIsAnError(t *testing.T) {
	for want, c := range map[string]struct {
		set  config.InstructionSet
		emit func(*assembler)
	}{
		"LZCNTL needs AVX2, but the code is for scalar":  {config.Scalar, one(x86.ALZCNTL, ax, ax)},
		"VPERMB needs AVX-512, but the code is for AVX2": {config.AVX2, one(x86.AVPERMB, ymm(0), ymm(1), ymm(2))},
		"VPSHUFB with these operands needs AVX-512":      {config.AVX2, one(x86.AVPSHUFB, zmm(0), zmm(1), zmm(2))},
		"VPADDB with these operands needs AVX-512":       {config.AVX2, one(x86.AVPADDB, ymm(16), ymm(1), ymm(2))},
		"VPBROADCASTB with these operands needs AVX-512": {config.AVX2, one(x86.AVPBROADCASTB, ax, ymm(0))},
		"AESENC is not in the list of features":          {config.AVX512, one(x86.AAESENC, xmm(0), xmm(1))},
		"VPOR has an operand that was never set":         {config.AVX2, one(x86.AVPOR, operand{}, ymm(1), ymm(2))},
		"the assembler failed: invalid instruction":      {config.AVX2, one(x86.AVPOR, ymm(0), ymm(1), ymm(2), ymm(3))},
	} {
		_, err := encode(c.set, c.emit)
		require.ErrorContains(t, err, want)
	}
}
