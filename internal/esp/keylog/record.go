package keylog

import (
	"strings"

	"imscheck/internal/esp"
	"imscheck/internal/esp/aka"
)

// record is a row of a table or an entry of a document: a vector, a subscriber, or both.
type record struct {
	values   [labelCount]*aka.Block
	identity string
	opType   label // op or opc, if the record says which it has
	xor      bool
}

// set stores a field, and reports false for text that is no value of that kind.
func (r *record) set(l label, text string) bool {
	switch l {
	case unlabelled, ignored:
		return false
	case subscriber:
		if imsi := imsiIn(text); imsi != "" {
			r.identity = imsi
		}
	case opType:
		r.opType = labels[plainName(text)]
	case algorithm:
		r.xor = r.xor || plainName(text) == "xor"
	default:
		value, ok := parseValue(text)
		if !ok && l == rand {
			value, ok = parseChallenge(text)
		}
		if ok {
			r.values[l] = &value
		}
		return ok
	}
	return true
}

// imsiIn returns the IMSI of an IMSI, a SUPI or a derived IMPI, or "".
func imsiIn(text string) string {
	text, _, _ = strings.Cut(strings.Trim(text, ` ="'`), "@")
	text = strings.TrimPrefix(strings.TrimPrefix(text, "imsi-"), "sip:")
	const shortest = 12 // a spreadsheet drops the zeros of 001
	if len(text) < shortest || len(text) > 15 || strings.Trim(text, "0123456789") != "" {
		return ""
	}
	return strings.Clone(text)
}

func (r *record) k() *aka.Block {
	if r.values[k] != nil {
		return r.values[k]
	}
	return r.values[someKey]
}

func (r *record) isVector() bool { return r.values[ck] != nil && r.values[ik] != nil }

func (r *record) isSubscriber() bool {
	hasOP := r.values[op] != nil || r.values[opc] != nil || r.values[opOrOPc] != nil
	hasAlgorithm := hasOP || r.xor
	return r.k() != nil && hasAlgorithm
}

func (r *record) isComplete() bool { return r.isVector() || r.isSubscriber() }

// complete takes from another record what this one lacks.
func (r *record) complete(from *record) {
	for l, value := range from.values {
		if r.values[l] == nil {
			r.values[l] = value
		}
	}
	if r.identity == "" {
		r.identity = from.identity
	}
	if r.opType == unlabelled {
		r.opType = from.opType
	}
	r.xor = r.xor || from.xor
}

// collector puts what the readers of one file find into the keyring, and counts it.
type collector struct {
	ring    *esp.Keyring
	summary *Summary
	// placed has the values whose partner the structure of a document has settled.
	placed map[aka.Block]bool
	// usable has each K of a record or a log, and whether an algorithm was found for it.
	usable map[aka.Block]bool
}

func (c *collector) addRecord(r *record) {
	if r.isVector() {
		c.addVector(r)
	}
	secret := r.k()
	if secret == nil {
		return
	}
	if !r.isSubscriber() {
		// A field that is only called "key" may be anything, unless an IMSI stands beside it.
		isK := r.values[k] != nil || r.identity != ""
		if isK && !c.usable[*secret] {
			c.usable[*secret] = false
		}
		return
	}
	added := r.xor && c.ring.AddXOR(*secret, r.identity)
	for _, l := range []label{opc, op, opOrOPc} {
		value := r.values[l]
		if value == nil {
			continue
		}
		// UERANSIM and srsRAN keep either value in one field, and its type in another.
		if l != opc && r.opType != unlabelled {
			l = r.opType
		}
		if l != op {
			added = c.ring.AddMilenage(*secret, *value, r.identity) || added
		}
		if l != opc {
			added = c.ring.AddMilenage(*secret, aka.OPc(*secret, *value), r.identity) || added
		}
	}
	if c.usable[*secret] = true; added {
		c.summary.USIMs++
	}
}

// addVector takes IK alone too, which verifies null encryption.
func (c *collector) addVector(r *record) {
	key := esp.Key{IK: *r.values[ik], Identity: r.identity}
	if r.values[ck] != nil {
		key.CK = *r.values[ck]
	}
	if r.values[rand] != nil {
		key.RAND = *r.values[rand]
	}
	c.ring.AddKey(key)
	c.summary.Pairs++
}

// addMilenage adds a K that stands near an OP or OPc in a log. Each K counts once, however many are tried with it. The IMSI may be empty.
func (c *collector) addMilenage(secret aka.Block, operator single, imsi string) {
	if c.placed[secret] && c.placed[operator.value] { // a comment may hold another OPc for the same K
		return
	}
	if operator.label == op {
		operator.value = aka.OPc(secret, operator.value)
	}
	c.count(secret, c.ring.AddMilenage(secret, operator.value, imsi))
}

// shareOperatorKey gives the SIMs of a table that has no OP or OPc the one that stands outside it.
func (c *collector) shareOperatorKey(operator single) {
	isDocument := len(c.placed) > 0
	hasOwnColumn := c.summary.USIMs > 1 // the first row may have been read as a line of a log
	if operator.label == unlabelled || isDocument || hasOwnColumn {
		return
	}
	for secret, usable := range c.usable {
		if !usable {
			c.addMilenage(secret, operator, "")
		}
	}
}

func (c *collector) addXOR(secret aka.Block) {
	if !c.placed[secret] {
		c.count(secret, c.ring.AddXOR(secret, ""))
	}
}

func (c *collector) count(secret aka.Block, added bool) {
	if added && !c.usable[secret] {
		c.summary.USIMs++
	}
	c.usable[secret] = true
}

func (c *collector) finish() {
	for _, usable := range c.usable {
		if !usable {
			c.summary.withoutOPc++
		}
	}
}
