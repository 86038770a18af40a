package gosrc

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/kxrun/kx/internal/core"
)

func TestEveryOperationHasAnEntryAmongTheEmitters(t *testing.T) {
	for kind := range core.OpKinds {
		_, listed := emitters[kind]
		require.True(t, listed, "operation %d (%s) needs an entry in emitters", kind, core.Definitions[kind].Format)
	}
}
