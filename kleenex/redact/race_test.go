//go:build race

package redact_test

const racing = true
