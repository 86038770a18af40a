package frozen

import (
	"bytes"
	"crypto/sha256"
	"fmt"
	"os"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestTheFilesAreUnchanged(t *testing.T) {
	text, err := os.ReadFile("format1.go")
	require.NoError(t, err)
	sum := sha256.Sum256(bytes.ReplaceAll(text, []byte("\r\n"), []byte("\n")))
	require.Equal(t, "7ed840098554b2473e4a5e76f5d10b40417b4fd66d45b0e6c9c0d9c2b40223e0", fmt.Sprintf("%x", sum), "restore the file")
}
