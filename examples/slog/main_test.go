package main

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestRecordsAreRedacted(t *testing.T) {
	t.Setenv("DB_PASSWORD", "database")
	var out strings.Builder
	require.NoError(t, run(&out))
	require.Contains(t, out.String(), `"user":"[email]","from":"[ip]","pin":"[secret]"}`)
	require.Contains(t, out.String(), `"msg":"no [secret]","err":"dial postgres://app:[secret]@db/shop: refused"}`)
}
