package amd64

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/kxrun/kx/internal/core"
)

func TestEveryOperationHasAnEntryAmongTheEmitters(t *testing.T) {
	for kind := range core.OpKinds {
		require.Contains(t, emitters, kind, core.Definitions[kind].Format)
	}
}
