package compact

import (
	"bytes"
	"sync"

	"github.com/klauspost/compress/s2"
)

// The first values make the dictionary, each with no more than a sample.
const (
	dictionarySize = 32 << 10
	sampleSize     = 8 << 10
)

// Packer compresses values that are much alike, such as the registrations of many UEs, each on its own.
// What they have in common goes into one dictionary. Its zero value is ready, for any number of goroutines.
type Packer struct {
	mutex      sync.Mutex
	samples    []byte
	dictionary *s2.Dict
}

// Packed is a compressed value.
type Packed struct {
	data       []byte
	kept       []any
	dictionary *s2.Dict // nil for the first few
}

// scratch is the memory that one value needs while it is packed.
type scratch struct {
	coder      Coder
	compressed []byte
}

var scratches = sync.Pool{New: func() any { return new(scratch) }}

// Pack compresses a value whose parts code lists.
func Pack[T any](p *Packer, value *T, code func(*Coder, *T)) Packed {
	s := scratches.Get().(*scratch)
	defer scratches.Put(s)
	c := &s.coder
	defer c.empty()
	code(c, value)
	dictionary := p.learn(c.out)
	if dictionary == nil {
		s.compressed = s2.Encode(s.compressed[:cap(s.compressed)], c.out)
	} else {
		s.compressed = dictionary.Encode(s.compressed[:cap(s.compressed)], c.out)
	}
	return Packed{bytes.Clone(s.compressed), append([]any(nil), c.kept...), dictionary}
}

// learn returns the dictionary, or else takes a sample for it.
func (p *Packer) learn(plain []byte) *s2.Dict {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	if p.dictionary == nil {
		if p.samples = append(p.samples, plain[:min(len(plain), sampleSize)]...); len(p.samples) >= dictionarySize {
			p.dictionary = s2.MakeDict(p.samples, nil)
		}
	}
	return p.dictionary
}

// Unpack fills a zero value with the one that was packed with the same code.
// Its texts are lent by the Room.
func Unpack[T any](room *Room, p Packed, value *T, code func(*Coder, *T)) {
	size, _ := s2.DecodedLen(p.data) // decoding gives the same error
	plain, err := room.take(size), error(nil)
	if p.dictionary == nil {
		plain, err = s2.Decode(plain, p.data)
	} else {
		plain, err = p.dictionary.Decode(plain, p.data)
	}
	if err != nil {
		panic(err) // Pack wrote the bytes, and nothing else has had them
	}
	code(&Coder{reading: true, in: asText(plain), kept: p.kept}, value)
}
