// Package secret decides what in a capture is a key, a password or a token, and
// hides it. It takes whole messages, and the scraps of them that findings quote.
package secret

import (
	"encoding/base64"
	"regexp"
	"slices"
	"strings"
	"sync"
	"unicode"

	"imscheck/internal/support/lazy"
	"imscheck/internal/support/rewrite"
)

// Hidden stands where a secret was.
const Hidden = "(hidden)"

// Hide returns the text without its secrets. Call it before a text is cut, while each secret still has its context.
func Hide(text string) string {
	if !mayHoldSecret(text) {
		return text
	}
	lower := strings.ToLower(text)
	text = hidePasswordsInURIs(text, lower)
	hasName := hasSecretWord(lower)
	for _, k := range kinds() {
		if k.mayBeIn(lower, hasName) {
			text = k.hide(text)
		}
	}
	return text
}

// hasSecretWord looks for a word that may name a secret. The ck of "ACK" or "checked" does not.
func hasSecretWord(lower string) bool {
	for _, word := range secretWords {
		for start := 0; ; start++ {
			i := strings.Index(lower[start:], word)
			if i < 0 {
				break
			}
			start += i
			mayStart := word == "password" || word == "pwd" || endsBeforeWord(lower[:start])
			if end := start + len(word); mayStart && !isLetterAt(lower, end) {
				return true
			}
		}
	}
	return false
}

// endsBeforeWord also knows the escapes that end in a letter, such as %2c and \n.
func endsBeforeWord(text string) bool {
	n := len(text)
	return !isLetterAt(text, n-1) || strings.HasSuffix(text[:n-1], `\`) || strings.HasSuffix(text[:max(n-2, 0)], "%")
}

func isLetterAt(lower string, i int) bool {
	return 0 <= i && i < len(lower) && 'a' <= lower[i] && lower[i] <= 'z'
}

// mayHoldSecret spares nearly every text of a report the search.
func mayHoldSecret(text string) bool {
	for i := range len(text) {
		if isSign[text[i]] {
			return true
		}
	}
	return len(text) > len("Basic ") && hasTokenScheme(text)
}

var isSign = [256]bool{'=': true, ':': true, '%': true, '<': true, '*': true}

func hasTokenScheme(text string) bool {
	scheme, _, _ := strings.Cut(text, " ")
	return strings.EqualFold(scheme, "basic") || strings.EqualFold(scheme, "bearer") || strings.Contains(text, "Basic ") || strings.Contains(text, "Bearer ")
}

// HideValue is Hide for the value of a header that is quoted without its name.
func HideValue(header, value string) string {
	if value == "" || value == "absent" {
		return value
	}
	if isSecretName(header) {
		return Hidden
	}
	if strings.HasSuffix(header, "Authorization") && isUserAndPassword(value) {
		return Hidden
	}
	return Hide(value)
}

// isUserAndPassword recognises the credentials of Basic when the scheme is missing (RFC 7617 2).
func isUserAndPassword(value string) bool {
	plain, err := base64.StdEncoding.DecodeString(value)
	isBinary := slices.ContainsFunc(plain, func(b byte) bool { return b < ' ' || b > '~' })
	return err == nil && slices.Contains(plain, ':') && !isBinary
}

var everywhere = rewrite.Rules{
	// The first three never quote a capture, and are most of a report. Opened is for decrypt.
	Keep: []rewrite.Field{"Result.NotChecked", "Finding.Rule", "Finding.Cite", "Report.Opened"},
	Text: func(in rewrite.Field, text string) string {
		if in == "Message.CallID" && isPlainCallID(text) {
			return text
		}
		return Hide(text)
	},
}

// isPlainCallID spares one such as 12:ab@host, which only looks like user:password@host.
func isPlainCallID(id string) bool {
	return !strings.ContainsAny(id, " <=%") && !strings.Contains(strings.ToLower(id), "sip")
}

// HideIn hides the secrets in every text of a report, a result or a ladder.
func HideIn[T any](p *T) { rewrite.Apply(&everywhere, p) }

// kind is one way in which a message holds a secret.
type kind struct {
	// mayBeIn spares most texts the pattern, and most runs its compiling. It gets the text in lower case, and whether that has one of the secretWords.
	mayBeIn func(lower string, hasName bool) bool
	// pattern has the secret as its last group.
	pattern func() *regexp.Regexp
	// confirms may be nil. It gets the groups of the pattern, and rules out what only looks like a secret.
	confirms func(groups []string) bool
}

// with is for a kind whose pattern has one of the signs.
func with(signs ...string) func(string, bool) bool {
	return func(lower string, _ bool) bool {
		return slices.ContainsFunc(signs, func(sign string) bool { return strings.Contains(lower, sign) })
	}
}

// namedWith is for one that has a name too.
func namedWith(signs ...string) func(string, bool) bool {
	hasSign := with(signs...)
	return func(lower string, hasName bool) bool { return hasName && hasSign(lower, hasName) }
}

// namedHex is for a name and at least eight bytes in hex.
func namedHex(lower string, hasName bool) bool {
	digits := 0
	for i := 0; hasName && i < len(lower) && digits < 16; i++ {
		if strings.IndexByte("0123456789abcdef", lower[i]) >= 0 {
			digits++
		} else if strings.IndexByte(" :-", lower[i]) < 0 {
			digits = 0
		}
	}
	return digits == 16
}

func (k *kind) hide(text string) string {
	var b strings.Builder
	done := 0
	for _, at := range k.pattern().FindAllStringSubmatchIndex(text, -1) {
		groups := make([]string, len(at)/2)
		for i := range groups {
			if at[2*i] >= 0 {
				groups[i] = text[at[2*i]:at[2*i+1]]
			}
		}
		if k.confirms == nil || k.confirms(groups) {
			b.WriteString(text[done:at[len(at)-2]] + Hidden)
			done = at[len(at)-1]
		}
	}
	return b.String() + text[done:]
}

// secretWords end the name of a header, parameter or element whose value is a secret.
var secretWords = []string{"ck", "ik", "ki", "opc", "xres", "ha1", "pin", "key", "apikey", "token", "cookie", "secret", "password", "passwd", "pwd", "passphrase", "passcode"}

func isSecretName(name string) bool {
	name = strings.ToLower(name)
	lastWord := name[strings.LastIndexAny(name, "-_.:")+1:]
	return slices.Contains(secretWords, lastWord) || strings.HasSuffix(name, "password") || strings.HasSuffix(name, "pwd")
}

// Pieces of the patterns.
const (
	// restOfHeader takes in folded lines.
	restOfHeader = `[^\r\n]+(?:\r?\n[ \t][^\r\n]*)*`
	space        = `(?:[ \t]|\r?\n[ \t]|%20)*`
	equals       = space + `(?:=|%3d)` + space
	// bareValue goes on over spaces, commas and folds for as long as it has hex digits, as in "ck=aa bb".
	bareValue = `(?:[\[{(][^\]})\r\n]*[\]})]|[^\s,;"'\\<>&]+(?:(?:,|,?[ \t]+|\r?\n[ \t]+)(?:0x)?[0-9a-f]{2,}\b)*)`
	// quotedValue need not be closed, since the text may be cut.
	quotedValue = `(?:[^"\\\r\n]|\\[^"]|\r?\n[ \t])+`
)

// secretName is the pattern that agrees with isSecretName.
func secretName() string {
	return `(?:(?:\b|_|%[0-9a-f]{2}|\\[nrt])(?:` + strings.Join(secretWords, "|") + `)|password|pwd)`
}

var kinds = sync.OnceValue(func() []kind {
	pattern := func(expr string) func() *regexp.Regexp { return lazy.Regexp("(?i)" + expr) }
	name := secretName()
	return []kind{
		// The keys that an S-CSCF puts in a 401 (TS 24.229 7.2A.1), and any other parameter with a name like theirs.
		{namedWith("=", "%3d"), pattern(name + equals + `(?:\\*"|&quot;)+(` + quotedValue + `)`), startsInsideQuotes},
		{namedWith("=", "%3d"), pattern(name + equals + `(?:'|<|&quot;)([^'>&\r\n]+)`), nil},
		{namedWith("=", "%3d"), pattern(name + `(` + equals + `)(` + bareValue + `)`), isNoSentence},
		{namedHex, pattern(`\b[ci]k[ \t:="'\\]+((?:0x)?(?:[0-9a-f]{2}[ :-]?){7,}[0-9a-f]{2})`), nil},
		// The same names as a header, in JSON, as an element, and as a parm of a provisioning document.
		{namedWith("\n"), pattern(`\n([\w-]+)[ \t]*:` + space + `(` + restOfHeader + `)`), func(g []string) bool { return isSecretName(g[1]) }},
		{namedWith(`"`), pattern(name + `"\s*(?::|value\s*=)\s*"(` + quotedValue + `)`), nil},
		{namedWith("<"), pattern(`<([\w:.-]+)(?:\s[^<>]*[^<>/])?>\s*(?:<!\[CDATA\[)?([^<\s][^<]*)`), func(g []string) bool { return isSecretName(g[1]) }},
		{namedWith("</"), pattern(`([^\s<>]+)</(?:[\w.:-]*[-_:])?(?:` + strings.Join(secretWords, "|") + `)>`), nil}, // quoted from after its start tag
		// Credentials that are not a Digest hold the password or the token itself.
		{with("authorization"), pattern(`(?m)^(?:proxy-)?authorization[ \t]*:` + space + `([a-z]+(?:[ \t]|\r?\n[ \t])+)?(` + restOfHeader + `)`), isNoDigest},
		{with("basic", "bearer"), pattern(`\b(?:basic|bearer)[ \t]+([\w.~+/-]{6,}=*)`), isNoWord},
		// SDP: SRTP keys (RFC 4568 9.1), k= (RFC 4566 5.12), MIKEY (RFC 4567 3.1) and the password of ICE.
		{with("inline"), pattern(`\binline[ \t]*(?::|%3a)[ \t]*([^\s|;,"\\]+)`), nil},
		{with("crypto"), pattern(`\bcrypto:[ \t]*\d+[ \t]+\w+[ \t]+([^\s"\\]+)`), isNotInline},
		{with("k=", "k ="), pattern(`(?:^|[\s"]|\\n)k ?=[ \t]*(?:clear|base64|uri):([^\r\n]+)`), nil},
		{with("k=", "k ="), pattern(`(?m)^"?[ \t]*k ?=[ \t]*([^\r\n]+)`), isKeyWithoutMethod},
		{with("key-mgmt"), pattern(`\bkey-mgmt:[ \t]*(?:\w+[ \t]+)?([^\s"\\]+)`), nil},
		{with("ice-pwd"), pattern(`\bice-pwd:[ \t]*([^\s"\\]+)`), nil},
		// The codes that a user dials for call barring, and to change its password or a PIN (TS 22.030 6.5.4, 6.6, annex B).
		{with("*", "%2a"), pattern(`(?:[*#]|%23|%2a)(?:33[0-3]?|35[13]?|03|0[45]2?)(?:\*|%2a)((?:\d|\*|%2a)+)`), nil},
		// Nobody can see what a compressed body holds, but anybody can unpack it.
		{with("\x1f"), pattern(`(?s)\r?\n\r?\n(\x1f.\x08.*)`), nil},
	}
})

// startsInsideQuotes rules out the empty value of `ck="", ik=""`.
func startsInsideQuotes(g []string) bool {
	afterEmptyValue := strings.HasSuffix(strings.TrimSuffix(g[0], g[1]), `""`)
	return !afterEmptyValue || !strings.ContainsAny(g[1][:1], ",; />")
}

// isNoSentence rules out "no ck= and ik= in the log".
func isNoSentence(g []string) bool {
	isShortWord := len(g[2]) < 8 && isWord(g[2])
	return !isShortWord || g[1] != "= "
}

func isWord(text string) bool {
	return !strings.ContainsFunc(strings.TrimRight(text[1:], "."), func(r rune) bool { return !unicode.IsLower(r) && r != '-' })
}

// isNoWord rules out "bearer establishment".
func isNoWord(g []string) bool { return !isWord(g[1]) }

func isNoDigest(g []string) bool {
	scheme := strings.ToLower(strings.TrimSpace(g[1]))
	if scheme == "" {
		return !strings.EqualFold(g[2], "digest") && !strings.Contains(g[2], `="`)
	}
	return scheme != "digest"
}

func isKeyWithoutMethod(g []string) bool {
	return g[1] != "prompt" && !strings.HasSuffix(g[1], ":"+Hidden)
}

func isNotInline(g []string) bool { return !strings.HasPrefix(strings.ToLower(g[1]), "inline") }
