package esp

import (
	"bytes"
	"crypto/md5"
	"crypto/sha1"
	"crypto/sha256"
	"crypto/sha512"
	"crypto/subtle"
	"hash"
	"slices"
)

// hashFunction is that of an HMAC.
type hashFunction struct {
	name  Integrity
	size  int
	begin func() hash.Hash
}

var hashFunctions = [...]hashFunction{{SHA1, sha1.Size, sha1.New}, {MD5, md5.Size, md5.New}, {SHA256, sha256.Size, sha256.New},
	{SHA384, sha512.Size384, sha512.New384}, {SHA512, sha512.Size, sha512.New}}

// hashOf returns the index of the algorithm in hashFunctions, or -1 if it is no HMAC.
func hashOf(name Integrity) int {
	return slices.IndexFunc(hashFunctions[:], func(h hashFunction) bool { return h.name == name })
}

// hmacs computes the HMAC of RFC 2104 under any key. Package hmac needs
// seven objects for each key, which cost more to keep than two blocks do to hash.
type hmacs struct {
	hashes [len(hashFunctions)]hash.Hash
	pad    [sha512.BlockSize]byte
	sum    [sha512.Size]byte
}

// of returns a sum that is valid until the next call.
func (m *hmacs) of(function int, key, data []byte) []byte {
	if m.hashes[function] == nil {
		m.hashes[function] = hashFunctions[function].begin()
	}
	h := m.hashes[function]
	if len(key) > h.BlockSize() {
		key = slices.Clone(m.hash(h, key, nil))
	}
	sum := m.hash(h, m.padded(key, innerPad[:h.BlockSize()]), data)
	return m.hash(h, m.padded(key, outerPad[:h.BlockSize()]), sum)
}

var innerPad, outerPad = bytes.Repeat([]byte{0x36}, sha512.BlockSize), bytes.Repeat([]byte{0x5c}, sha512.BlockSize)

func (m *hmacs) padded(key, pad []byte) []byte {
	block := append(m.pad[:0], pad...)
	subtle.XORBytes(block, pad, key)
	return block
}

func (m *hmacs) hash(h hash.Hash, first, second []byte) []byte {
	h.Reset()
	h.Write(first)
	h.Write(second)
	return h.Sum(m.sum[:0])
}
