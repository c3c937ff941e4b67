package keylog

import (
	"encoding/hex"
	"fmt"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"imscheck/internal/esp"
	"imscheck/internal/esp/aka"
	"imscheck/internal/support/limits"
)

const ckHex, ikHex, randHex = "c0c1c2c3c4c5c6c7c8c9cacbcccdcecf", "101112131415161718191a1b1c1d1e1f", "a0a1a2a3a4a5a6a7a8a9aaabacadaeaf"

func grouped(text string, size int, between string) string {
	var groups []string
	for group := range slices.Chunk([]byte(text), size) {
		groups = append(groups, string(group))
	}
	return strings.Join(groups, between)
}

var fill = strings.NewReplacer("$CK8", grouped(ckHex, 8, " "), "$IK8", grouped(ikHex, 8, " "), "$CK2", grouped(ckHex, 2, ":"), "$IK2", grouped(ikHex, 2, " "),
	"$CK", ckHex, "$IK", ikHex, "$RAND", randHex).Replace

var pairShapes = map[string]string{
	"one line":             "12:00:01 sa created CK=$CK IK=$IK",
	"IK first, upper case": strings.ToUpper(fill("ik: 0x$IK; ck: 0x$CK")),
	"two lines":            "Integrity key  -> $IK\nnoise\nCipher key -> $CK\n",
	"spaced":               "CK [$CK2]\rIK [$IK2]\r",
	"both labels first":    "CK/IK: $CK $IK",
	"a 401":                `WWW-Authenticate: Digest realm="r", ck="$CK", ik="$IK", qop="auth"`,
	"osmo-auc-gen":         "banner\n\nRAND:\t$RAND\nAUTN:\t$RAND\nIK:\t$IK\nCK:\t$CK\nRES:\t0011223344556677\n",
	"a hex dump":           "ck - 0000: $CK8   ................\nik - 0000: $IK8   ................\n",
	"with lengths":         "INFO x - ck:$CK length: 16\nINFO x - ik:$IK length: 16\n",
	"JSON fields":          `{"imsi":"001010000000001","akaCK":"$CK","akaIK":"$IK"}`,
	"container log":        `{"log":"\u001b[0;32mck=\"$CK\"\u001b[0m\n","stream":"stderr"}` + "\n" + `{"log":"ik=\"$IK\"\n"}`,
	"colours":              "\x1b[1mCK\x1b[0m=\x1b[31m$CK\x1b[0m IK=$IK",
	"signed bytes":         "ck [-64, -63, -62, -61, -60, -59, -58, -57, -56, -55, -54, -53, -52, -51, -50, -49] ik [16, 17, 18, 19, 20, 21, 22, 23, 24, 25, 26, 27, 28, 29, 30, 31]",
	"no labels":            "$IK,$CK\n",
	"after a long line":    strings.Repeat("x", limits.KeyLine+5) + "\nCK=$CK IK=$IK",
}

func load(t *testing.T, text string) (Summary, *esp.Keyring) {
	t.Helper()
	ring := esp.NewKeyring()
	summary, err := Load(strings.NewReader(text), ring)
	if err != nil {
		t.Fatal(err)
	}
	return summary, ring
}

func encodings(t *testing.T, text string) map[string]string {
	all := map[string]string{"UTF-8": text, "with a mark": "\ufeff" + text, "CRLF": strings.ReplaceAll(text, "\n", "\r\n")}
	for name, e := range map[string]struct {
		order unicode.Endianness
		mark  unicode.BOMPolicy
	}{"UTF-16LE": {unicode.LittleEndian, unicode.UseBOM}, "UTF-16BE": {unicode.BigEndian, unicode.UseBOM}, "UTF-16 without a mark": {unicode.LittleEndian, unicode.IgnoreBOM}} {
		var err error
		if all[name], err = unicode.UTF16(e.order, e.mark).NewEncoder().String(text); err != nil {
			t.Fatal(err)
		}
	}
	return all
}

func TestPairsInEveryShapeAndEncoding(t *testing.T) {
	rand, _ := hex.DecodeString(randHex)
	for name, shape := range pairShapes {
		for encoding, text := range encodings(t, fill(shape)) {
			_, ring := load(t, text)
			keys := append(ring.WithoutRAND(8), ring.ForRAND(aka.Block(rand))...)
			if !slices.ContainsFunc(keys, func(k esp.Key) bool {
				return hex.EncodeToString(k.CK[:]) == ckHex && hex.EncodeToString(k.IK[:]) == ikHex
			}) {
				t.Errorf("%s, %s: got %x", name, encoding, keys)
			}
		}
	}
}

const xfrmState = "src 10.0.0.2 dst 10.0.0.1\n\tproto esp spi 0x0000abcd reqid 1 mode transport\n\treplay-window 32 \n" +
	"\tauth-trunc hmac(sha1) 0x$IK 96\n\tenc cbc(aes) 0x$CK\n\tsel src 10.0.0.2/32 dst 10.0.0.1/32 sport 1 dport 2 \n"

var saShapes = map[string]string{
	"ip xfrm state":    xfrmState,
	"ip xfrm monitor":  "Timestamp: Mon Mar  2 09:00:00 2026 1 usec\nUpdated " + xfrmState,
	"ip -o":            strings.ReplaceAll(xfrmState, "\n\t", "\\\t"),
	"ip -s":            strings.NewReplacer("abcd", "abcd(43981)", " 96", " (128 bits) 96", "$CK", "$CK (128 bits)").Replace(xfrmState),
	"a command":        "ip xfrm state add src ::2 dst ::1 proto esp spi 43981 mode transport auth sha1 0x$IK enc 'cbc(aes)' 0x$CK",
	"setkey":           "10.0.0.2 10.0.0.1\n\tesp mode=transport spi=43981(0x0000abcd) reqid=0(0x0)\n\tE: aes-cbc  $CK8\n\tA: hmac-sha1  $IK8\n\tseq=0x0 replay=4\n",
	"esp_sa":           `"IPv4","*","*","0x0000abcd","AES-CBC [RFC3602]","0x$CK","HMAC-SHA-1-96 [RFC2404]","0x$IK"`,
	"esp_sa with tabs": "IPv4\t*\t*\t43981\tAES-CBC\u00a0[RFC3602]\t0x$CK\tHMAC-SHA-1-96 [RFC2404]\t0x$IK",
	"esp_sa of ten":    "# comment\n" + `"Any","*","*","43981","AES-CBC [RFC3602]","0x$CK","HMAC-SHA-1-96 [RFC2404]","0x$IK","32-bit","0"`,
}

func TestSAsInEveryShapeAndEncoding(t *testing.T) {
	for name, shape := range saShapes {
		for encoding, text := range encodings(t, fill(shape)) {
			_, ring := load(t, text)
			sas := ring.ForSPI(0xabcd)
			if len(sas) != 1 || sas[0].Suite != (esp.Suite{Integrity: esp.SHA1, Cipher: esp.AESCBC}) ||
				hex.EncodeToString(sas[0].CipherKey) != ckHex || hex.EncodeToString(sas[0].AuthKey) != ikHex {
				t.Errorf("%s, %s: got %v", name, encoding, sas)
			}
		}
	}
}

func TestASubscriberKeyInAnHSSLog(t *testing.T) {
	_, ring := load(t, fill("Input K:  b'$CK'\nInput OPc:  b'$IK'\n"))
	k, _ := hex.DecodeString(ckHex)
	opc, _ := hex.DecodeString(ikHex)
	if ring.USIM("", aka.Milenage(aka.Block(k), aka.Block(opc)).Challenge(aka.Block{1}, [6]byte{}, [2]byte{})) == nil {
		t.Error("a challenge made with K and OPc does not verify")
	}
}

func TestAFileThatGivesNothingSaysWhy(t *testing.T) {
	for text, why := range map[string]string{
		"":                           "empty",
		"hello\n":                    "no CK and IK",
		"new vector with ck [$CK]":   "CK but no IK",
		"created SA (SPI 4097)":      "SPIs but no keys",
		"\x1f\x8b\x08\x00\x00\x00":   "gzip header",
		"BZh9\x00\x00\x00":           "not text",
		"K: $CK":                     "no OPc",
		strings.Repeat("x", 1<<20+1): "line length",
		strings.Replace(xfrmState, "0x$IK", "<<Keys hidden>>", 1): "hidden",
		strings.Replace(xfrmState, "$CK", "0011", 1):              "wrong length",
	} {
		if s, _ := load(t, fill(text)); s.Found() != "" || !strings.Contains(s.WhyEmpty(), why) {
			t.Errorf("found %q and said %q; want %q", s.Found(), s.WhyEmpty(), why)
		}
	}
}

func FuzzLoad(f *testing.F) {
	for _, shapes := range []map[string]string{pairShapes, saShapes} {
		for _, shape := range shapes {
			f.Add(fill(shape[max(len(shape)-1000, 0):]))
		}
	}
	f.Fuzz(summaryAgreesWithKeyring)
}

func summaryAgreesWithKeyring(t *testing.T, text string) {
	if s, ring := load(t, text); (s.Found() == "") != (ring.Version() == 0) {
		t.Errorf("the summary %q disagrees with the keyring", s.Found())
	}
}

func TestALongLogOfSubscribersIsSearchedByItsIMSIs(t *testing.T) {
	const sims = 1100
	secret := func(n int) aka.Block { return aka.Block{byte(n), byte(n >> 8), 1} }
	for label, isBelieved := range map[string]bool{"imsi": true, "imei": false} {
		var log strings.Builder
		for n := range sims {
			fmt.Fprintf(&log, "%s=00101%010d k=%x opc=%x\n", label, n, secret(n), secret(n+sims))
		}
		_, ring := load(t, log.String())
		challenge := aka.Milenage(secret(7), secret(7+sims)).Challenge(aka.Block{1}, [6]byte{}, [2]byte{})
		if ring.USIM("001010000000007@example.net", challenge) == nil {
			t.Errorf("%s: the UE's own entry was not found", label)
		}
		if isTried := ring.USIM("001010000000008@example.net", challenge) != nil; isTried == isBelieved {
			t.Errorf("%s: the entry of another UE was tried: %v", label, isTried)
		}
	}
}

func TestOnlyALogThatMayHaveRecordsIsReadAsYAML(t *testing.T) {
	for text, want := range map[string]bool{"auth: vector for a\nipsec: ck=00 ik=11\n\n# end\n": false,
		"imsi: 1\nCK: 00\n": true, "ue:\n  ck: 00\n": true, "- ck: 00\n": true, "ue: {ck: 00}\n": true, "ue: a\rck: 00\r": true} {
		if got := mayHaveRecords([]byte(text)); got != want {
			t.Errorf("%q: got %v", text, got)
		}
	}
}
