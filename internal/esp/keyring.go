package esp

import (
	"crypto/aes"
	"crypto/cipher"
	"strings"
	"sync"
	"sync/atomic"

	"imscheck/internal/esp/aka"
)

// Key is a CK and IK, with whatever its source said about where they belong.
type Key struct {
	CK, IK   aka.Block
	RAND     aka.Block // zero if unknown
	RES      []byte    // only from a source that ties it to RAND
	Identity string    // an IMSI or the user part of an IMPI
}

// KeyID tells keys apart.
type KeyID [3]aka.Block

// ID is the same for a key that is offered again.
func (k *Key) ID() KeyID { return KeyID{k.CK, k.IK, k.RAND} }

// GivenSA is an SA whose keys are stated outright.
type GivenSA struct {
	SPI uint32 // 0 if any
	Transform
}

// Keyring holds every key that was offered. Nothing in it is believed until an
// ICV or AUTN verifies. It may be read concurrently, but not while it is added to.
type Keyring struct {
	keys       []*ringKey
	used       []atomic.Bool // of each key; a hint for searches
	known      map[KeyID]bool
	byRAND     map[aka.Block][]int
	byIdentity map[string][]int
	given      map[uint32][]GivenSA
	usims      usims
	own        *aka.USIM
	withRAND   int // keys
	hasRES     bool
	version    int
}

type ringKey struct {
	Key
	once  sync.Once
	block cipher.Block
}

func (k *ringKey) aes() cipher.Block {
	k.once.Do(func() { k.block, _ = aes.NewCipher(k.CK[:]) }) // the size of a Block is valid
	return k.block
}

// NewKeyring returns an empty Keyring.
func NewKeyring() *Keyring {
	return &Keyring{known: map[KeyID]bool{}, byRAND: map[aka.Block][]int{},
		byIdentity: map[string][]int{}, given: map[uint32][]GivenSA{}}
}

// AddKey adds a CK and IK.
func (r *Keyring) AddKey(k Key) {
	id := k.ID()
	if r.known[id] && k.RES == nil {
		return
	}
	r.known[id], r.hasRES = true, r.hasRES || k.RES != nil
	if k.RAND != (aka.Block{}) {
		r.byRAND[k.RAND] = append(r.byRAND[k.RAND], len(r.keys))
		r.withRAND++
	}
	if k.Identity != "" {
		r.byIdentity[k.Identity] = append(r.byIdentity[k.Identity], len(r.keys))
	}
	r.keys, r.used = append(r.keys, &ringKey{Key: k}), append(r.used, atomic.Bool{})
	r.version++
}

// AddSA adds an SA with its own keys.
func (r *Keyring) AddSA(sa GivenSA) {
	r.given[sa.SPI] = append(r.given[sa.SPI], sa)
	r.version++
}

// Version changes whenever something is added. It is 0 for an empty Keyring.
func (r *Keyring) Version() int { return r.version }

// HasRES reports whether any key came with its RES.
func (r *Keyring) HasRES() bool { return r.hasRES }

// ForRAND returns the keys that a source gave beside this RAND.
func (r *Keyring) ForRAND(rand aka.Block) []Key {
	var keys []Key
	for _, i := range r.byRAND[rand] {
		keys = append(keys, r.keys[i].Key)
	}
	return keys
}

// ForSPI returns the SAs that were stated outright for an SPI.
func (r *Keyring) ForSPI(spi uint32) []GivenSA { return r.given[spi] }

// WithoutRAND returns up to limit keys that no source tied to a challenge.
func (r *Keyring) WithoutRAND(limit int) []Key {
	var keys []Key
	for _, k := range r.keys {
		if k.RAND == (aka.Block{}) && len(keys) < limit {
			keys = append(keys, k.Key)
		}
	}
	return keys
}

// appendLikely appends the keys that the sources point to for an agreement, best first.
func (r *Keyring) appendLikely(keys []Key, a *Agreement) []Key {
	if a.HasChallenge {
		u := r.USIM(a.Identity, a.Challenge)
		genuine := u != nil
		if a.ckProved = a.ckProved || genuine; u == nil {
			u = r.own
		}
		if u != nil {
			v := u.Vector(a.Challenge.RAND)
			if keys = append(keys, Key{CK: v.CK, IK: v.IK}); genuine && a.provedIK == nil {
				a.provedIK = new(v.IK)
			}
		}
		for _, i := range r.byRAND[a.Challenge.RAND] {
			keys = append(keys, r.keys[i].Key)
			if i > 0 { // a log may print RAND after its keys, which ties it to the next pair
				keys = append(keys, r.keys[i-1].Key)
			}
		}
	}
	user, _, _ := strings.Cut(a.Identity, "@")
	if named := r.byIdentity[user]; len(named) <= fewKeys {
		for _, i := range named {
			keys = append(keys, r.keys[i].Key)
		}
	}
	return keys
}
