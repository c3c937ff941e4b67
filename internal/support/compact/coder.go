// Package compact turns values into few bytes and back, for what must be kept long and is
// seldom read. The bytes never leave the process, so the form has no version and is trusted.
//
// Unlike encoding/gob it tells an empty slice from nil, as JSON does, and each
// value can be read without those before it.
package compact

import (
	"encoding/binary"
	"math"
	"net/netip"
	"reflect"
	"slices"
	"time"
)

// Coder either writes or reads. One function lists the parts of a value for both, so the two cannot disagree.
type Coder struct {
	reading bool
	out     []byte
	in      string
	// kept are the pointers that stay as they are, and shared those whose targets have been coded.
	kept, shared []any
}

// Append writes what p points to, whose parts code lists.
func Append[T any](b []byte, p *T, code func(*Coder, *T)) []byte {
	c := Coder{out: b}
	code(&c, p)
	return c.out
}

// Read fills what p points to from what Append wrote. Its strings are parts of data.
func Read[T any](data string, p *T, code func(*Coder, *T)) { code(&Coder{reading: true, in: data}, p) }

// empty readies a writer for the next value, and keeps its memory.
func (c *Coder) empty() {
	clear(c.kept)
	clear(c.shared)
	c.out, c.kept, c.shared = c.out[:0], c.kept[:0], c.shared[:0]
}

// HasMore reports whether any value is left to be read.
func (c *Coder) HasMore() bool { return c.in != "" }

// IsReading reports whether values are being filled.
func (c *Coder) IsReading() bool { return c.reading }

// Values codes what each pointer points to: a number, bool, string, address or time in UTC, or
// a slice, pointer or struct of those. A struct must export every field. It panics on anything else.
func (c *Coder) Values(pointers ...any) {
	for _, p := range pointers {
		if v := reflect.ValueOf(p).Elem(); c.reading {
			c.read(v)
		} else {
			c.write(v)
		}
	}
}

// Reflected is Values in the form that Slice and Optional take.
func Reflected[T any](c *Coder, p *T) { c.Values(p) }

// Number is Values for one integer. It and those that follow are faster, for what is coded most.
func Number[T ~int | ~int64 | ~uint8 | ~uint16 | ~uint32](c *Coder, n *T) {
	if c.reading {
		*n = T(c.readNumber())
	} else {
		c.writeNumber(uint64(*n))
	}
}

// Bool is Values for one bool.
func (c *Coder) Bool(b *bool) {
	if c.reading {
		*b = c.readNumber() > 0
	} else {
		c.writeLength(!*b, 0)
	}
}

// Float is Values for one float.
func (c *Coder) Float(f *float64) {
	if c.reading {
		*f = math.Float64frombits(c.readNumber())
	} else {
		c.writeNumber(math.Float64bits(*f))
	}
}

// Texts is Values for strings.
func Texts[T ~string](c *Coder, texts ...*T) {
	for _, s := range texts {
		if c.reading {
			*s = T(c.readText())
		} else {
			c.writeText(string(*s))
		}
	}
}

// Time is Values for one time in UTC.
func (c *Coder) Time(t *time.Time) {
	if c.reading {
		seconds := int64(c.readNumber())
		*t = time.Unix(seconds, int64(c.readNumber())).UTC()
	} else {
		c.writeNumber(uint64(t.Unix()))
		c.writeNumber(uint64(t.Nanosecond()))
	}
}

// Address is Values for one address.
func (c *Coder) Address(addr *netip.Addr) {
	if c.reading {
		*addr = c.readAddress()
	} else {
		c.writeAddress(*addr)
	}
}

// AddressAndPort is Values for one address with its port.
func (c *Coder) AddressAndPort(end *netip.AddrPort) {
	addr, port := end.Addr(), end.Port()
	c.Address(&addr)
	if Number(c, &port); c.reading {
		*end = netip.AddrPortFrom(addr, port)
	}
}

// Slice codes a slice, each element by code.
func Slice[T any](c *Coder, s *[]T, code func(*Coder, *T)) {
	if !c.reading {
		c.writeLength(*s == nil, len(*s))
	} else if n := c.readNumber(); n > 0 {
		*s = make([]T, n-1)
	}
	for i := range *s {
		code(c, &(*s)[i])
	}
}

// Optional codes a pointer that may be nil, and its target by code.
func Optional[T any](c *Coder, p **T, code func(*Coder, *T)) {
	isSet := *p != nil
	if c.Bool(&isSet); !isSet {
		return
	}
	if c.reading {
		*p = new(T)
	}
	code(c, *p)
}

// Shared codes a pointer, and its target by code. Pointers that were equal are so again.
func Shared[T any](c *Coder, p **T, code func(*Coder, *T)) {
	if !c.reading {
		if isNew := c.writePlace(&c.shared, *p, *p == nil); isNew {
			code(c, *p)
		}
		return
	}
	switch place := int(c.readNumber()); {
	case place > len(c.shared):
		*p = new(T)
		c.shared = append(c.shared, *p)
		code(c, *p)
	case place > 0:
		*p = c.shared[place-1].(*T)
	}
}

// Kept codes a pointer whose target stays in memory, since others use or change it.
func Kept[T any](c *Coder, p **T) {
	if !c.reading {
		c.writePlace(&c.kept, *p, *p == nil)
	} else if place := c.readNumber(); place > 0 {
		*p = c.kept[place-1].(*T)
	}
}

// nearby bounds the search for an equal pointer. One further back is listed again.
const nearby = 64

// writePlace writes where a pointer is in the list, counting from 1, and reports whether it had to be added.
func (c *Coder) writePlace(list *[]any, pointer any, isNil bool) (isNew bool) {
	if isNil {
		c.writeNumber(0)
		return false
	}
	from := max(len(*list)-nearby, 0)
	if i := slices.Index((*list)[from:], pointer); i >= 0 {
		c.writeNumber(uint64(from + i + 1))
		return false
	}
	*list = append(*list, pointer)
	c.writeNumber(uint64(len(*list)))
	return true
}

func (c *Coder) writeNumber(n uint64) { c.out = binary.AppendUvarint(c.out, n) }

// readNumber is binary.Uvarint for a string.
func (c *Coder) readNumber() (n uint64) {
	for i := 0; ; i++ {
		b := c.in[i]
		if n |= uint64(b&0x7f) << (7 * i); b < 0x80 {
			c.in = c.in[i+1:]
			return n
		}
	}
}

// writeLength writes 0 for nil.
func (c *Coder) writeLength(isNil bool, n int) {
	if isNil {
		n = -1
	}
	c.writeNumber(uint64(n + 1))
}

func (c *Coder) writeText(s string) {
	c.writeNumber(uint64(len(s)))
	c.out = append(c.out, s...)
}

func (c *Coder) readText() (s string) {
	n := c.readNumber()
	s, c.in = c.in[:n], c.in[n:]
	return s
}

func (c *Coder) write(v reflect.Value) {
	switch kind := v.Kind(); {
	case kind == reflect.String:
		c.writeText(v.String())
	case v.CanInt():
		c.writeNumber(uint64(v.Int()))
	case v.CanUint():
		c.writeNumber(v.Uint())
	case v.CanFloat():
		c.writeNumber(math.Float64bits(v.Float()))
	case kind == reflect.Bool:
		c.writeLength(!v.Bool(), 0)
	case kind == reflect.Struct:
		c.writeStruct(v)
	case kind == reflect.Slice:
		c.writeLength(v.IsNil(), v.Len())
		for i := range v.Len() {
			c.write(v.Index(i))
		}
	case kind == reflect.Pointer:
		if c.writeLength(v.IsNil(), 0); !v.IsNil() {
			c.write(v.Elem())
		}
	default:
		panic("compact: cannot code " + v.Type().String())
	}
}

func (c *Coder) read(v reflect.Value) {
	switch kind := v.Kind(); {
	case kind == reflect.String:
		v.SetString(c.readText())
	case v.CanInt():
		v.SetInt(int64(c.readNumber()))
	case v.CanUint():
		v.SetUint(c.readNumber())
	case v.CanFloat():
		v.SetFloat(math.Float64frombits(c.readNumber()))
	case kind == reflect.Bool:
		v.SetBool(c.readNumber() > 0)
	case kind == reflect.Struct:
		c.readStruct(v)
	case kind == reflect.Slice:
		if n := int(c.readNumber()) - 1; n >= 0 {
			v.Set(reflect.MakeSlice(v.Type(), n, n))
			for i := range n {
				c.read(v.Index(i))
			}
		}
	case kind == reflect.Pointer:
		if c.readNumber() > 0 {
			v.Set(reflect.New(v.Type().Elem()))
			c.read(v.Elem())
		}
	}
}

func (c *Coder) writeStruct(v reflect.Value) {
	switch p := v.Addr().Interface().(type) {
	case *time.Time:
		c.Time(p)
	case *netip.Addr:
		c.writeAddress(*p)
	case *netip.AddrPort:
		c.AddressAndPort(p)
	default:
		for i := range v.NumField() {
			c.write(v.Field(i))
		}
	}
}

func (c *Coder) readStruct(v reflect.Value) {
	switch p := v.Addr().Interface().(type) {
	case *time.Time:
		c.Time(p)
	case *netip.Addr:
		*p = c.readAddress()
	case *netip.AddrPort:
		c.AddressAndPort(p)
	default:
		for i := range v.NumField() {
			c.read(v.Field(i))
		}
	}
}

func (c *Coder) writeAddress(addr netip.Addr) {
	var room [16]byte
	b, _ := addr.AppendBinary(room[:0]) // it never fails
	c.writeNumber(uint64(len(b)))
	c.out = append(c.out, b...)
}

func (c *Coder) readAddress() (addr netip.Addr) {
	_ = addr.UnmarshalBinary([]byte(c.readText())) // AppendBinary wrote it
	return addr
}
