package timeline

import (
	"slices"
	"strings"
	"unique"

	"imscheck/internal/protocols/sip"
)

// How much a UE is known by. The oldest ports and legs give way.
const (
	namesPerUE = 64
	portsPerUE = 16
	legsPerUE  = 24
	// addressesPerUE bounds each of its tunnels, its HTTP addresses and its translated addresses.
	addressesPerUE = 8
)

// give hands a message to a UE, and learns from it what tells the UE from others.
func (d *Directory) give(u *UE, s sighting) {
	isNewPort := s.fromUE && !u.hasPort(s.Src.Port())
	if isNewPort && s.Method != sip.OPTIONS {
		u.addPort(int(s.Src.Port()))
	}
	s = u.untranslated(s)
	d.hold(u, s)
	u.SawESP = u.SawESP || s.ESP != nil
	if s.Method == sip.OPTIONS {
		return
	}
	u.Last = max(u.Last, s.Time)
	u.addLeg(s.leg())
	if s.Carrier.IsValid() {
		u.carriers = remember(u.carriers, s.Carrier, addressesPerUE)
	}
	u.noteRegistration(s)
	if !s.fromUE {
		d.learnFromNetwork(u, s)
		return
	}
	if agent := s.Get(sip.UserAgent); u.UserAgent == "" && agent != "" {
		u.UserAgent = unique.Make(agent).Value() // a copy that many UEs share
	}
	u.noteMarksOfIMS(s)
	if isNewPort || !u.registered || s.Method == sip.REGISTER {
		u.learnPlace(s)
	}
	d.learnIdentity(u, s)
}

func (u *UE) addPort(port int) {
	if port > 0 && !u.hasPort(uint16(port)) {
		u.ports = withKey(u, u.ports, uint16(port), portsPerUE, ports)
	}
}

func (u *UE) addLeg(l leg) {
	if !u.hasLeg(l) {
		u.legs = withKey(u, u.legs, l, legsPerUE, legs)
	}
}

func (d *Directory) name(u *UE, identity string) {
	key := nameKey(identity)
	if !isName(key) || u.hasName(key) || len(u.names) >= namesPerUE {
		return
	}
	key = u.copyOf(key)
	if other := d.byName[key]; other != nil && !other.hasSIP && u.hasSIP {
		d.absorb(u, other)
	}
	u.names = withKey(u, u.names, key, namesPerUE, names)
	if other := d.byName[key]; other == nil || !u.forEmergency || other != u.sibling { // XCAP is the ordinary connection's
		d.byName[key] = u
	}
}

// copyOf returns a text that outlasts its message: a part of one that the UE has already, or else a copy.
func (u *UE) copyOf(text string) string {
	for _, kept := range [...]string{u.IMPI, u.lastList, u.IMPU} {
		if at := strings.Index(kept, text); at >= 0 {
			return kept[at : at+len(text)]
		}
	}
	return strings.Clone(text)
}

// noteRegistration keeps the little that the directory needs to know of the UE's registration.
func (u *UE) noteRegistration(s sighting) {
	switch {
	case s.Method == sip.NOTIFY && !s.fromUE:
		if u.standsRegistered && strings.Contains(s.Body, `"terminated"`) && packageOf(s.Message) == Reg {
			u.standsRegistered = false
		}
	case s.Method != sip.REGISTER:
	case s.IsRequest():
		u.held.registerAt, u.held.registerTime, u.standsRegistered = u.held.count, s.Time, !asksToLeave(s.Message)
	case s.IsFinal():
		u.held.registerAt = 0
		if !s.IsSuccess() && s.Status != 401 {
			u.standsRegistered = false
		}
	}
}

func (d *Directory) learnFromNetwork(u *UE, s sighting) {
	if len(u.names) == 0 && s.Has(sip.PCalledPartyID) {
		called := s.Address(sip.PCalledPartyID).URI.Raw
		d.name(u, called)
		u.IMPU = strings.Clone(called)
	} else if list := s.Get(sip.PAssociatedURI); list != "" && list != u.lastList {
		u.lastList = strings.Clone(list)
		for i, a := range s.Addresses(sip.PAssociatedURI) {
			if d.name(u, a.URI.Raw); i == 0 {
				u.IMPU = u.copyOf(a.URI.Raw)
			}
		}
	}
}

// learnPlace takes the address and ports that the UE says it has.
func (u *UE) learnPlace(s sighting) {
	u.addStatedPort(s.Address(sip.Contact).URI.Port, s)
	if !s.IsRequest() {
		return
	}
	hop := s.TopVia()
	u.addStatedPort(hop.Port, s)
	if addr, ok := sip.HostAddr(hop.Host); ok && addr != u.Addr && u.mayRestate(s) {
		u.inner = addr
	}
	u.secured = u.secured || s.ESP != nil || s.Has(sip.SecurityClient) || s.Has(sip.SecurityVerify)
	if s.isLocal() || u.sharesAddress() {
		for _, offer := range s.Mechanisms(sip.SecurityClient) {
			u.addPort(offer.PortC)
			u.addPort(offer.PortS)
		}
	}
}

// addStatedPort leaves a port with another UE that has it. Behind a NAT, what a UE says of its port is not what the capture sees.
func (u *UE) addStatedPort(port int, s sighting) {
	isTaken := func(h *host) bool { return h.index != nil && h.withPort(port) != nil }
	if !slices.ContainsFunc(u.hosts, isTaken) || s.isLocal() {
		u.addPort(port)
	}
}

func (u *UE) sharesAddress() bool {
	return slices.ContainsFunc(u.hosts, func(h *host) bool { return h.index != nil })
}

// mayRestate reports whether a request says anew who and where the UE is. In any other, a difference is a fault to be judged.
func (u *UE) mayRestate(request sighting) bool {
	opens := request.Method == sip.REGISTER && request.ESP == nil
	return opens || len(u.names) == 0 || u.IMPI == ""
}

func (d *Directory) learnIdentity(u *UE, s sighting) {
	if !s.IsRequest() || !u.mayRestate(s) {
		return
	}
	from := s.Address(sip.From).URI
	if s.Method == sip.REGISTER {
		if instance := instanceOf(s.Message); instance != u.instance {
			d.setInstance(u, strings.Clone(instance))
		}
		u.registered = true
		impi := s.Credentials(sip.Authorization).Value("username")
		if impi == "" && IsTemporaryIdentity(from) {
			impi = from.User + "@" + from.Host
		}
		d.noteMove(u, impi, s)
		if impi != "" {
			u.IMPI = u.copyOf(impi)
		}
		d.name(u, impi)
	} else if len(u.names) > 0 || s.ToTag != "" {
		return
	}
	if d.name(u, from.Raw); u.IMPU == "" && len(u.names) > 0 {
		u.IMPU = strings.Clone(from.Raw)
	}
}

func (d *Directory) setInstance(u *UE, instance string) {
	removeKeys(d.byInstance, u, u.instance)
	u.instance = withKey(u, []string{u.instance}, instance, 1, instances)[0]
	if instance != "" && !u.forEmergency {
		d.byInstance[instance] = u
	}
}

// noteMarksOfIMS reads a message of the UE for anything that only an IMS client writes.
func (u *UE) noteMarksOfIMS(s sighting) {
	if u.markedIMS {
		return
	}
	u.markedIMS = hasMarkOfIMS(s.SIP)
	if s.Method == sip.REGISTER || s.Method == sip.INVITE {
		u.couldShowIMS = u.couldShowIMS || s.IsRequest()
	}
}

// LacksMarksOfIMS reports whether the UE looks like an ordinary SIP phone: it has sent
// a REGISTER or an INVITE, and nothing that it sent has a mark of IMS.
func (u *UE) LacksMarksOfIMS() bool { return u.couldShowIMS && !u.markedIMS && !u.SawESP }
