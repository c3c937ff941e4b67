package esp

import (
	"bytes"
	"crypto/hmac"
	"testing"
)

func TestTheHMACIsThatOfTheStandardLibrary(t *testing.T) {
	var m hmacs
	text := bytes.Repeat([]byte("0123456789abcdefg"), 20)
	for i, function := range hashFunctions {
		for keyLength := range 200 {
			key, data := text[:keyLength], text[keyLength:]
			want := hmac.New(function.begin, key)
			want.Write(data)
			if got := m.of(i, key, data); !bytes.Equal(got, want.Sum(nil)) || len(got) != function.size {
				t.Fatalf("%s with a key of %d bytes gives %x", function.name, keyLength, got)
			}
		}
	}
}
