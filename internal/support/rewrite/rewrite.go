// Package rewrite changes every text and address inside a value. It goes by
// reflection, so a field that is added to a report later is not overlooked.
package rewrite

import (
	"net/netip"
	"reflect"
	"slices"
	"strings"
	"sync"
	"time"
)

// Field names a field of a struct by its type and its own name, as "Finding.Actual".
type Field string

// Rules say what becomes of the values. They must not be copied after their first use.
type Rules struct {
	// Keep lists the fields that are left alone, with all that is inside them.
	Keep []Field
	// Text is called with each string that is not empty, and the nearest field that holds it.
	Text func(in Field, text string) string
	// Address may be nil.
	Address func(netip.Addr) netip.Addr
	// DropBytes empties every slice of bytes, which is otherwise left alone.
	DropBytes bool

	members sync.Map // reflect.Type to []member
}

// member is a field that may have something to rewrite.
type member struct {
	index int
	name  Field
}

// Apply rewrites what p points to. A slice, map or pointer inside it is copied
// before it is changed, since another value may share it.
func Apply[T any](r *Rules, p *T) {
	v := reflect.ValueOf(p).Elem()
	if next, changed := r.value("", v); changed {
		v.Set(next)
	}
}

func (r *Rules) value(in Field, v reflect.Value) (next reflect.Value, changed bool) {
	switch v.Kind() {
	case reflect.String:
		return r.text(in, v)
	case reflect.Struct:
		return r.structure(v)
	case reflect.Slice, reflect.Array:
		return r.list(in, v)
	case reflect.Map:
		return r.table(in, v)
	case reflect.Interface:
		return r.value(in, v.Elem())
	case reflect.Pointer:
		if next, changed = r.value(in, v.Elem()); changed {
			return clone(next).Addr(), true
		}
	}
	return v, false
}

func (r *Rules) text(in Field, v reflect.Value) (reflect.Value, bool) {
	if old := v.String(); old != "" {
		if text := r.Text(in, old); text != old {
			return reflect.ValueOf(text).Convert(v.Type()), true
		}
	}
	return v, false
}

func (r *Rules) structure(v reflect.Value) (reflect.Value, bool) {
	if r.Address != nil {
		if addr, ok := reflect.TypeAssert[netip.Addr](v); ok {
			return reflect.ValueOf(r.Address(addr)), true
		}
		if at, ok := reflect.TypeAssert[netip.AddrPort](v); ok {
			return reflect.ValueOf(netip.AddrPortFrom(r.Address(at.Addr()), at.Port())), true
		}
	}
	copied := false
	for _, m := range r.membersOf(v.Type()) {
		if next, changed := r.value(m.name, v.Field(m.index)); changed {
			if !copied {
				v, copied = clone(v), true
			}
			v.Field(m.index).Set(next)
		}
	}
	return v, copied
}

func (r *Rules) membersOf(t reflect.Type) []member {
	if known, ok := r.members.Load(t); ok {
		return known.([]member)
	}
	var members []member
	typeName, _, _ := strings.Cut(t.Name(), "[")
	for i := range t.NumField() {
		f := t.Field(i)
		name := Field(typeName + "." + f.Name)
		isNumber := f.Type.Kind() <= reflect.Complex128
		isTime := f.Type == reflect.TypeFor[time.Time]()
		if f.IsExported() && !isNumber && !isTime && !slices.Contains(r.Keep, name) {
			members = append(members, member{i, name})
		}
	}
	r.members.Store(t, members)
	return members
}

func (r *Rules) list(in Field, v reflect.Value) (reflect.Value, bool) {
	if v.Type().Elem().Kind() == reflect.Uint8 {
		return reflect.Zero(v.Type()), r.DropBytes
	}
	copied := false
	for i := range v.Len() {
		if next, changed := r.value(in, v.Index(i)); changed {
			if !copied {
				v, copied = clone(v), true
			}
			v.Index(i).Set(next)
		}
	}
	return v, copied
}

func (r *Rules) table(in Field, v reflect.Value) (reflect.Value, bool) {
	if v.Len() == 0 {
		return v, false
	}
	keys := v.MapKeys()
	slices.SortFunc(keys, func(a, b reflect.Value) int { return strings.Compare(a.String(), b.String()) }) // Text may count
	next := reflect.MakeMapWithSize(v.Type(), len(keys))
	for _, key := range keys {
		next.SetMapIndex(r.result(in, key), r.result(in, v.MapIndex(key)))
	}
	return next, true
}

func (r *Rules) result(in Field, v reflect.Value) reflect.Value {
	if next, changed := r.value(in, v); changed {
		return next
	}
	return v
}

// clone returns a copy that can be set, with its own elements if it is a slice.
func clone(v reflect.Value) reflect.Value {
	if v.Kind() == reflect.Slice {
		v = reflect.AppendSlice(reflect.MakeSlice(v.Type(), 0, v.Len()), v)
	}
	c := reflect.New(v.Type()).Elem()
	c.Set(v)
	return c
}
