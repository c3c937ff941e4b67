package esp

import (
	"bytes"
	"crypto/aes"
	"crypto/cipher"
	"crypto/des"
	"crypto/subtle"
	"encoding/binary"
	"slices"

	"imscheck/internal/protocols/inet"
)

const (
	headerLength = 8 // SPI and sequence number
	saltLength   = 4
	explicitIV   = 8 // of the counter modes
)

// opener keeps the cipher state of one transform.
type opener struct {
	Transform
	// hasHMAC is set if hash is its index in hashFunctions.
	hasHMAC bool
	hash    int
	block   cipher.Block
	aead    cipher.AEAD
	salt    []byte
	// resting is set while block and aead have been dropped.
	resting bool
}

// workspace is the scratch memory of one goroutine.
type workspace struct {
	plain []byte
	hmacs hmacs
	nonce [aes.BlockSize]byte
}

// newOpener returns nil if a key does not suit its algorithm.
func newOpener(t Transform) *opener {
	if t.Integrity == "" {
		return nil
	}
	o := &opener{Transform: t}
	if o.ICVLength == 0 {
		o.ICVLength = t.icvLength()
	}
	o.hash = hashOf(t.Integrity)
	if o.hasHMAC = o.hash >= 0; o.hasHMAC && o.ICVLength > hashFunctions[o.hash].size {
		return nil
	}
	key := t.CipherKey
	if t.isGMAC() {
		key = t.AuthKey
	}
	if t.isGMAC() || t.isGCM() || t.Cipher == AESCTR {
		if len(key) < saltLength {
			return nil
		}
		key, o.salt = key[:len(key)-saltLength], key[len(key)-saltLength:]
	}
	var err error
	switch {
	case t.Cipher == DES3:
		o.block, err = des.NewTripleDESCipher(key)
	case t.Cipher == DES:
		o.block, err = des.NewCipher(key)
	case t.Cipher == AESCBC, o.salt != nil:
		o.block, err = aes.NewCipher(key)
	case t.Cipher != Null:
		return nil
	}
	isAEAD := t.isGMAC() || t.isGCM()
	if err == nil && isAEAD {
		o.aead, err = cipher.NewGCMWithTagSize(o.block, o.ICVLength)
	}
	if err != nil {
		return nil
	}
	return o
}

// Usable reports whether the keys suit the algorithms.
func (t Transform) Usable() bool { return newOpener(t) != nil }

func (o *opener) checksICV() bool { return o.hasHMAC || o.aead != nil || o.resting }

func (o *opener) ivLength() int {
	switch {
	case o.salt != nil:
		return explicitIV
	case o.block != nil:
		return o.block.BlockSize()
	}
	return 0
}

// opening is what became of a packet under one transform.
type opening struct {
	authentic bool // the ICV is right, or the transform cannot check it
	protocol  inet.Protocol
	payload   []byte // nil unless the plaintext makes sense
}

// open checks and decrypts a packet. Once a transform is trusted, any plaintext
// with a valid length is taken; until then it must look like a packet, because
// the ICV proves IK and says nothing of CK.
func (o *opener) open(w *workspace, packet []byte, trusted bool) opening {
	o.wake()
	start, end := headerLength+o.ivLength(), len(packet)-o.ICVLength
	if end < start+2 {
		return opening{}
	}
	iv, body := packet[headerLength:start], packet[start:end]
	w.plain = slices.Grow(w.plain[:0], len(body))[:len(body)]
	plain := body
	if o.hasHMAC && !bytes.Equal(w.hmacs.of(o.hash, o.AuthKey, packet[:end])[:o.ICVLength], packet[end:]) {
		return opening{}
	}
	var err error
	switch {
	case o.isGMAC() && o.aead != nil:
		_, err = o.aead.Open(nil, o.counter(w, iv)[:12], packet[end:], packet[:end])
	case o.isGCM():
		plain, err = o.aead.Open(w.plain[:0], o.counter(w, iv)[:12], packet[start:], packet[:headerLength])
	case o.Cipher == AESCTR:
		plain = w.plain
		cipher.NewCTR(o.block, o.counter(w, iv)).XORKeyStream(plain, body)
	case o.block != nil:
		if len(body)%o.block.BlockSize() != 0 {
			return opening{authentic: true}
		}
		plain = w.plain
		decryptCBC(o.block, plain, packet[headerLength:end])
	}
	if err != nil {
		return opening{}
	}
	protocol, payload := unpad(plain, o.checksICV(), trusted && o.checksICV())
	return opening{true, protocol, payload}
}

func (o *opener) counter(w *workspace, iv []byte) []byte {
	return append(append(append(w.nonce[:0], o.salt...), iv...), 0, 0, 0, 1)
}

// decryptCBC takes the IV and the ciphertext as one slice. The standard
// library's mode copies the key schedule for each packet.
func decryptCBC(block cipher.Block, plain, in []byte) {
	size := block.BlockSize()
	for i := 0; i < len(plain); i += size {
		block.Decrypt(plain[i:i+size], in[i+size:i+2*size])
	}
	subtle.XORBytes(plain, plain, in[:len(plain)])
}

func unpad(plain []byte, authentic, trusted bool) (inet.Protocol, []byte) {
	end := len(plain) - 2 - int(plain[len(plain)-2])
	if end < 0 {
		return 0, nil
	}
	protocol, payload, padding := inet.Protocol(plain[len(plain)-1]), plain[:end], plain[end:len(plain)-2]
	counted := true
	for i, b := range padding {
		counted = counted && b == byte(i+1)
	}
	isShort := authentic && len(padding) < aes.BlockSize // some stacks fill it with other bytes
	wellPadded := counted || isShort
	if trusted {
		return protocol, payload
	}
	if wellPadded && looksLike(protocol, payload) {
		return protocol, payload
	}
	return 0, nil
}

func looksLike(protocol inet.Protocol, b []byte) bool {
	switch protocol {
	case inet.UDP:
		return len(b) >= 8 && int(binary.BigEndian.Uint16(b[4:])) == len(b)
	case inet.TCP:
		return len(b) >= 20 && b[12]&0x0e == 0 && b[12]>>4 >= 5 && int(b[12]>>4)*4 <= len(b)
	case inet.IPv4:
		return len(b) >= 20 && b[0] == 0x45 && int(binary.BigEndian.Uint16(b[2:])) <= len(b)
	case inet.IPv6:
		return len(b) >= 40 && b[0]>>4 == 6 && int(binary.BigEndian.Uint16(b[4:]))+40 <= len(b)
	}
	return false
}

// nullOpeners read null encryption with no key: the ICV has 12 or 16 bytes, and GMAC has an IV too.
var nullOpeners = []*opener{
	{Transform: Transform{Suite: Suite{Unchecked, Null}, ICVLength: 12}},
	{Transform: Transform{Suite: Suite{Unchecked, Null}, ICVLength: 16}},
	{Transform: Transform{Suite: Suite{GMAC, Null}, ICVLength: 16}, salt: make([]byte, saltLength)},
}

// openNull returns the keyless opener that reads the packet, or nil.
func openNull(w *workspace, packet []byte) (*opener, opening) {
	for _, o := range nullOpeners {
		if out := o.open(w, packet, false); out.payload != nil {
			return o, out
		}
	}
	return nil, opening{}
}
