package kleenexprocessor_test

import (
	"fmt"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/consumer/consumertest"

	kleenexprocessor "github.com/kxrun/kx/integrations/otel"
)

func TestRedactsByShapeAndByKey(t *testing.T) {
	sink := new(consumertest.LogsSink)
	consume, read := metered(t, tree{"redact": nil}, sink)
	consume("mail ann@example.com",
		tree{"db.password": "two words", "api_key": 1234, "secret": tree{"a": []any{"deep"}, "on": true}, "user": "ann"})
	require.Equal(t, []any{"mail [email]",
		tree{"db.password": "[secret]", "api_key": "[secret]", "secret": tree{"a": []any{"[secret]"}, "on": true}, "user": "ann"},
	}, bodiesIn(sink))
	require.Equal(t, map[string]int64{"email": 1, "key": 3}, read("matches", "rule"))
	require.Len(t, read("program_info", "version"), 1)

	require.Equal(t, []any{tree{"password": "fake"}}, process(t, tree{"redact": nil, "judge_by_key": false}, tree{"password": "fake"}))
	require.Equal(t, []any{"[masked]"}, process(t, tree{"redact": nil, "max_output": 4}, "too long"))
}

func TestRedactionOptions(t *testing.T) {
	dir := t.TempDir()
	options := tree{
		"skip": []any{"ip"}, "allow": []any{"help@example.com"}, "text": "X",
		"values":       []any{"fake-known-one"},
		"values_files": []any{write(t, filepath.Join(dir, "values"), "\ufefffake-known-two\r\n")},
		"rules": []any{
			write(t, filepath.Join(dir, "badge.kex"), `main := /badge / #badge(/\d{6}/)`),
			write(t, filepath.Join(dir, "rules.toml"), "[[rules]]\nid = 'ticket'\nregex = 'ticket-(\\d+)'\n"),
		},
	}
	require.Equal(t, []any{"192.0.2.7 help@example.com X X X badge X ticket-X"}, process(t, tree{"redact": options},
		"192.0.2.7 help@example.com ann@example.com fake-known-one fake-known-two badge 123456 ticket-42"))
	printed := fmt.Sprintf("%+v", configure(t, factory, tree{"redact": options}))
	require.Contains(t, printed, "help@example.com")
	require.NotContains(t, printed, "fake-known-one")

	hashed := process(t, tree{"redact": tree{"hmac_key": "a fake key for this test"}}, "ann@example.com", "ann@example.com", "bob@example.com")
	require.Equal(t, hashed[0], hashed[1])
	require.NotEqual(t, hashed[0], hashed[2])
}

func TestBadRedaction(t *testing.T) {
	dir := t.TempDir()
	for want, options := range map[string]tree{
		`unknown family "mail"`: {"only": []any{"mail"}},
		"bad.kex:2:9":           {"only": []any{"none"}, "rules": []any{write(t, filepath.Join(dir, "bad.kex"), "\nmain := nothing")}},
		"bad.toml:2":            {"rules": []any{write(t, filepath.Join(dir, "bad.toml"), "\n[[rules")}},
		"missing":               {"values_files": []any{filepath.Join(dir, "missing")}},
		"value 2 of redact's":   {"values": []any{"fake-known-one", ""}},
		"key":                   {"mask": "hmac"},
	} {
		require.ErrorContains(t, configure(t, factory, tree{"redact": options}).(*kleenexprocessor.Config).Validate(), want)
	}
}
