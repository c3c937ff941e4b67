// Package aka computes what a USIM computes: Milenage (TS 35.206), the test
// USIM's XOR algorithm (TS 34.108 8.1.2), and the key derivation of TS 33.220.
package aka

import (
	"crypto/aes"
	"crypto/cipher"
	"crypto/hmac"
	"crypto/sha256"
	"crypto/subtle"
	"encoding/base64"
	"encoding/binary"
	"strings"
)

// Block is a 128-bit value: a key, RAND or AUTN.
type Block [16]byte

// Challenge is what the network sends in the nonce (RFC 3310 3.2).
type Challenge struct{ RAND, AUTN Block }

// ParseNonce reads the base64 of RAND and AUTN. Server data may follow them.
func ParseNonce(nonce string) (Challenge, bool) {
	b, err := base64.RawStdEncoding.AppendDecode(make([]byte, 0, 64), []byte(strings.TrimRight(nonce, "=")))
	if err != nil || len(b) < 32 {
		return Challenge{}, false
	}
	return Challenge{Block(b), Block(b[16:])}, true
}

// Nonce is the inverse of ParseNonce.
func (c Challenge) Nonce() string {
	return base64.StdEncoding.EncodeToString(append(c.RAND[:], c.AUTN[:]...))
}

// Vector is what a USIM derives from RAND.
type Vector struct {
	RES    []byte
	CK, IK Block
	AK     [6]byte
}

// USIM holds a subscriber's long-term secret.
type USIM struct {
	k, opc Block
	cipher cipher.Block // nil for the XOR algorithm
}

// XOR returns the test USIM with key k.
func XOR(k Block) *USIM { return &USIM{k: k} }

// Milenage returns the USIM with key k and operator value opc.
func Milenage(k, opc Block) *USIM {
	c, _ := aes.NewCipher(k[:]) // the size of a Block is valid
	return &USIM{k: k, opc: opc, cipher: c}
}

// OPc derives the per-subscriber value from the operator's OP.
func OPc(k, op Block) Block { return xor(Milenage(k, Block{}).encrypt(op), op) }

// IsTest reports whether this is the XOR algorithm, whose cards may shorten RES.
func (u *USIM) IsTest() bool { return u.cipher == nil }

func xor(a, b Block) Block {
	order := binary.NativeEndian // any will do
	order.PutUint64(a[:8], order.Uint64(a[:8])^order.Uint64(b[:8]))
	order.PutUint64(a[8:], order.Uint64(a[8:])^order.Uint64(b[8:]))
	return a
}

func rotate(b Block, n int) (out Block) {
	copy(out[copy(out[:], b[n:]):], b[:n])
	return out
}

func (u *USIM) encrypt(b Block) Block {
	u.cipher.Encrypt(b[:], b[:])
	return b
}

// out is OUTn of TS 35.206 4.1, for a rotation in bytes and the last byte of the constant.
func (u *USIM) out(in, add Block, rotation int, constant byte) Block {
	b := xor(rotate(xor(in, u.opc), rotation), add)
	b[15] ^= constant
	return xor(u.encrypt(b), u.opc)
}

// Vector computes f2 to f5.
func (u *USIM) Vector(rand Block) Vector {
	if u.IsTest() {
		x := xor(u.k, rand)
		return Vector{RES: x[:], CK: rotate(x, 1), IK: rotate(x, 2), AK: [6]byte(x[3:])}
	}
	temp := u.encrypt(xor(rand, u.opc))
	two := u.out(temp, Block{}, 0, 1)
	return Vector{RES: two[8:], AK: [6]byte(two[:]), CK: u.out(temp, Block{}, 4, 2), IK: u.out(temp, Block{}, 8, 4)}
}

// mac computes f1 over SQN followed by AMF.
func (u *USIM) mac(rand Block, sqnAMF [8]byte) [8]byte {
	in := Block(append(sqnAMF[:], sqnAMF[:]...))
	out := xor(xor(u.k, rand), in)
	if !u.IsTest() {
		out = u.out(in, u.encrypt(xor(rand, u.opc)), 8, 0)
	}
	return [8]byte(out[:])
}

// Challenge builds AUTN as the network does.
func (u *USIM) Challenge(rand Block, sqn [6]byte, amf [2]byte) Challenge {
	sqnAMF := [8]byte(append(sqn[:], amf[:]...))
	mac, ak := u.mac(rand, sqnAMF), u.Vector(rand).AK
	autn := Block(append(sqnAMF[:], mac[:]...))
	subtle.XORBytes(autn[:6], autn[:6], ak[:])
	return Challenge{rand, autn}
}

// Verifies reports whether the MAC in AUTN was made with this USIM's secret.
func (u *USIM) Verifies(c Challenge) bool {
	var hiding Block // AK, and zeros over AMF
	if u.IsTest() {
		ak := u.Vector(c.RAND).AK
		copy(hiding[:], ak[:])
		sqnAMF := xor(c.AUTN, hiding)
		return u.mac(c.RAND, [8]byte(sqnAMF[:])) == [8]byte(c.AUTN[8:])
	}
	// Only f5 and f1, on one TEMP, since a search may ask this of thousands of SIMs.
	temp := u.encrypt(xor(c.RAND, u.opc))
	two := u.out(temp, Block{}, 0, 1)
	copy(hiding[:6], two[:])
	in := xor(c.AUTN, hiding)
	copy(in[8:], in[:8])
	one := u.out(in, temp, 8, 0)
	return [8]byte(one[:]) == [8]byte(c.AUTN[8:])
}

// KDF is the function of TS 33.220 annex B, keyed with CK followed by IK.
func KDF(ck, ik Block, fc byte, parameters ...string) []byte {
	s := []byte{fc}
	for _, p := range parameters {
		s = binary.BigEndian.AppendUint16(append(s, p...), uint16(len(p)))
	}
	h := hmac.New(sha256.New, append(ck[:], ik[:]...))
	h.Write(s)
	return h.Sum(nil)
}

// NAFPassword is the HTTP Digest password that GBA gives for a server without
// TLS: the base64 of Ks_NAF (TS 33.220 4.5.2 and annex H).
func NAFPassword(ck, ik, rand Block, impi, server string) string {
	const httpDigest = "\x01\x00\x00\x00\x02"
	return base64.StdEncoding.EncodeToString(KDF(ck, ik, 0x01, "gba-me", string(rand[:]), impi, server+httpDigest))
}
