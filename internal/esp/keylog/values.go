package keylog

import (
	"encoding/hex"
	"strconv"
	"strings"

	"imscheck/internal/esp/aka"
)

func isAlnum(c byte) bool { return alnums[c] }

// alnums spares each byte of a key a branch that no processor can predict.
var alnums = func() (all [256]bool) {
	for _, c := range "0123456789abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ" {
		all[c] = true
	}
	return all
}()

func isHexDigit(c byte) bool { return isAlnum(c) && c|0x20 <= 'f' }

func wordEnd(s string, at int) int {
	for at < len(s) && isAlnum(s[at]) {
		at++
	}
	return at
}

func withoutHexPrefix(s string) string {
	if len(s) >= 2 && s[0] == '0' && s[1]|0x20 == 'x' {
		return s[2:]
	}
	return s
}

// hexLength is that of a 128-bit value in one piece.
const hexLength = 2 * len(aka.Block{})

func startsWithValue(s string) bool {
	_, n := readHex(s)
	return n > 0
}

// readHex reads one or two 128-bit values at the start of s, whole or in
// groups of equal size, and returns how many bytes of s they took.
func readHex(s string) ([]aka.Block, int) {
	value := make([]byte, 0, 2*len(aka.Block{}))
	for at, size := 0, 0; ; {
		end := wordEnd(s, at)
		word := withoutHexPrefix(s[at:end])
		isUneven := size != 0 && len(word) != size
		if word == "" || !isHexDigit(word[0]) || isUneven {
			return nil, 0
		}
		var err error
		if value, err = hex.AppendDecode(value, []byte(word)); err != nil {
			return nil, 0
		}
		switch size = len(word); {
		case len(value) == 16:
			return []aka.Block{aka.Block(value)}, end
		case size == 64:
			return []aka.Block{aka.Block(value), aka.Block(value[16:])}, end
		case len(value) > 16:
			return nil, 0
		}
		rest := strings.TrimLeft(s[end:], " :,-")
		if at = len(s) - len(rest); at == end || at > end+2 {
			return nil, 0
		}
	}
}

// readBareBase64 reads base64 without padding. Any word may look like that, so it must follow its label at once.
func readBareBase64(s string) (aka.Block, int) {
	text := strings.TrimLeft(s, " \t:=\"'")
	if len(text) == len(s) || len(text) < base64Length {
		return aka.Block{}, 0
	}
	if rest := text[base64Length:]; rest != "" && !strings.ContainsRune(" \t,;\"'})]", rune(rest[0])) {
		return aka.Block{}, 0
	}
	if value, ok := parseBase64(text[:base64Length]); ok {
		return value, len(s) - len(text) + base64Length
	}
	return aka.Block{}, 0
}

// readKey reads the key of an SA. An odd number of digits has a leading zero, as in Wireshark.
func readKey(s string) ([]byte, bool) {
	if s = withoutHexPrefix(s); len(s)%2 == 1 {
		s = "0" + s
	}
	key, err := hex.DecodeString(s)
	return key, err == nil
}

// readSPI reads decimal or 0x, and ignores the other spelling in brackets after it. Anything else gives 0.
func readSPI(s string) uint32 {
	s, _, _ = strings.Cut(s, "(")
	base := 10
	if digits := withoutHexPrefix(s); digits != s {
		s, base = digits, 16
	}
	if n, err := strconv.ParseUint(s, base, 32); err == nil {
		return uint32(n)
	}
	return 0
}
