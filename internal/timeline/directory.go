package timeline

import (
	"net/netip"
	"slices"

	"imscheck/internal/capture"
	"imscheck/internal/decode"
	"imscheck/internal/protocols/sip"
)

// Directory finds the UEs in a capture and gives each its messages. The rest,
// such as the legs between CSCFs, belongs to nobody.
type Directory struct {
	// Bootstraps has the GBA runs by B-TID.
	Bootstraps Bootstraps

	active   []*UE
	count    int
	hosts    map[netip.Addr]*host
	byName   map[string]*UE
	byClient map[netip.Addr]*UE
	// byInstance has the latest ordinary connection of each device.
	byInstance map[string]*UE
	named      netip.Addr

	nodes    map[netip.AddrPort]bool // of the network; port 0 stands for a whole address
	peers    map[netip.Addr]bool     // the hosts that UEs send to
	sent     recentSendings
	disowned []*decode.SIP
	memo     sip.Memo // of the message that is being added
	unowned
	packing
}

// NewDirectory returns an empty Directory. If named is valid, that address is a UE whatever it sends.
func NewDirectory(named netip.Addr) *Directory {
	return &Directory{named: named, Bootstraps: Bootstraps{}, hosts: map[netip.Addr]*host{}, byName: map[string]*UE{},
		byInstance: map[string]*UE{}, byClient: map[netip.Addr]*UE{}, nodes: map[netip.AddrPort]bool{}, peers: map[netip.Addr]bool{},
		unowned: unowned{strays: map[netip.Addr]*stray{}}}
}

// Active returns the UEs that have not been dropped, in the order that they were found.
func (d *Directory) Active() []*UE { return d.active }

// Count is the number of UEs that have been found.
func (d *Directory) Count() int { return d.count }

func (d *Directory) newUE(addr netip.Addr) *UE {
	d.count++
	u := &UE{Number: d.count, Addr: addr, directory: d}
	d.active = append(d.active, u)
	return u
}

// newDevice makes a UE of one end of a message, with what was seen of it before.
func (d *Directory) newDevice(first sighting) *UE {
	own, _ := first.ends()
	u := d.newUE(own.Addr())
	u.hasSIP = true
	d.settle(u, own.Addr())
	u.addPort(int(own.Port()))
	d.adoptMessages(u, first)
	d.adoptGaps(u, own.Addr())
	return u
}

// settle files a UE under an address.
func (d *Directory) settle(u *UE, addr netip.Addr) {
	h := d.hosts[addr]
	if h == nil {
		h = &host{addr: addr}
		d.hosts[addr] = h
	}
	h.add(u)
}

// Drop forgets the UEs for which the test holds, and what is stale of other addresses.
func (d *Directory) Drop(now capture.Time, test func(*UE) bool) {
	d.forget(test)
	d.expire(now)
}

func (d *Directory) forget(test func(*UE) bool) {
	left := map[*host]bool{}
	d.active = slices.DeleteFunc(d.active, func(u *UE) bool {
		if !test(u) {
			return false
		}
		for _, h := range u.hosts {
			h.index.remove(u)
			left[h] = true
		}
		removeKeys(d.byName, u, u.names...)
		removeKeys(d.byInstance, u, u.instance)
		removeKeys(d.byClient, u, u.clients...)
		if u.hosts = nil; u.sibling != nil && u.sibling.sibling == u {
			u.sibling.sibling = nil
		}
		return true
	})
	for h := range left {
		if h.ues = slices.DeleteFunc(h.ues, func(u *UE) bool { return u.hosts == nil }); len(h.ues) == 0 {
			delete(d.hosts, h.addr)
		}
	}
}

// AddSIP gives a message to its UE, and reports whether it has one. It copies what it keeps.
func (d *Directory) AddSIP(m *decode.SIP) bool {
	m.UseMemo(&d.memo)
	defer m.UseMemo(nil)
	u, s := d.ownerOf(m)
	if u == nil {
		d.keepStray(m)
		return false
	}
	d.joinConnections(u, s)
	d.give(u, s)
	if s.fromUE {
		d.noteSending(u, s)
	}
	d.notePeer(s)
	d.noteRegistrar(u, s)
	return true
}

// ownerOf returns the UE at one end of a message, which may be a new one, or nil.
func (d *Directory) ownerOf(m *decode.SIP) (*UE, sighting) {
	sent, received := sighting{m, true}, sighting{m, false}
	if u := d.translatedSender(sent); u != nil {
		return u, sent
	}
	d.unmaskRelay(sent)
	if m.IsRequest() && m.Method == sip.REGISTER && isFromDevice(m) {
		if d.isRelayed(sent) {
			return nil, sent
		}
		return d.registrant(sent), sent
	}
	if d.isEmergencyCallOfNeighbour(sent) {
		return d.newDevice(sent), sent
	}
	for _, find := range [...]func(*Directory, sighting) *UE{(*Directory).ownerBySigns, (*Directory).ownerByAddress} {
		for _, s := range [...]sighting{sent, received} {
			if u := find(d, s); u != nil {
				return u, s
			}
		}
	}
	for _, s := range [...]sighting{sent, received} {
		if d.revealsDevice(s) {
			return d.newDevice(s), s
		}
	}
	return nil, sent
}

// hostOf returns the address with UEs at the end that would be the UE's, or nil.
func (d *Directory) hostOf(s sighting) *host {
	own, _ := s.ends()
	if h := d.hosts[own.Addr()]; h != nil && !d.isNode(s) {
		return h
	}
	return nil
}

func (d *Directory) ownerBySigns(s sighting) *UE {
	if h := d.hostOf(s); h != nil {
		return h.owner(s)
	}
	return nil
}

// ownerByAddress is for a message with no other sign. The address is none where the network has it too.
func (d *Directory) ownerByAddress(s sighting) *UE {
	switch h := d.hostOf(s); {
	case h == nil || s.isLocal():
		return nil
	case h.isNewcomer(s):
		return d.newDevice(s)
	default:
		return h.latest()
	}
}

// revealsDevice reports whether a message shows that its end, which no UE has, is one.
func (d *Directory) revealsDevice(s sighting) bool {
	switch own, _ := s.ends(); {
	case own.Addr() == d.named:
		return true
	case d.servesAUE(s):
		return false
	case s.fromUE:
		return isFromDevice(s.SIP) && !d.isNode(s) && !d.actsAsNodeInCall(s)
	}
	return isToDevice(s.SIP) && !d.isNode(s)
}

// registrant returns the UE that sent a REGISTER. One address may serve several, at once or in turn.
func (d *Directory) registrant(s sighting) *UE {
	if h := d.hosts[s.Src.Addr()]; h != nil {
		if u := h.registrant(s); u != nil {
			return u
		}
	}
	if u := d.movedConnection(s); u != nil {
		return u
	}
	return d.newDevice(s)
}

// AddGap gives a gap to each UE at either of its ends.
func (d *Directory) AddGap(g *decode.Gap) {
	claimed := false
	for _, addr := range []netip.Addr{g.Src, g.Dst} {
		if h := d.hosts[addr]; h != nil {
			h.addGap(g)
			claimed = true
		}
		if u := d.byClient[addr]; u != nil && !u.sendsSIPFrom(addr) {
			web := *g
			web.Web = true
			u.addGap(&web)
			claimed = true
		}
	}
	if !claimed && !isUnrelatedTLS(g) {
		d.keepStrayGap(g)
	}
}

func (d *Directory) uesAt(addr netip.Addr) []*UE {
	if h := d.hosts[addr]; h != nil {
		return h.ues
	}
	return nil
}
