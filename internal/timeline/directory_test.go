package timeline

import (
	"fmt"
	"net/netip"
	"slices"
	"strings"
	"testing"
	"time"

	"imscheck/internal/decode"
	"imscheck/internal/testing/synth"
)

var shared = netip.MustParseAddr("10.45.9.9")

// moveTo puts a phone that has no SAs on another address and port, in its packets and in its text.
func moveTo(r *synth.Run, at netip.AddrPort) *synth.Run {
	for _, m := range r.Messages {
		m.Text = strings.ReplaceAll(m.Text, m.Path.UE.String(), at.String())
		m.Path.UE = at
	}
	return r
}

func digestPhone(number int, delay time.Duration) *synth.Run {
	r := synth.New(synth.Config{Scheme: synth.Digest, Number: number, Plain: true, Delay: delay})
	r.Register(600)
	return r
}

// wantOwners requires one UE for each run, in their order, with just the messages of that run.
func wantOwners(t *testing.T, d *Directory, runs ...*synth.Run) {
	t.Helper()
	if len(d.Active()) != len(runs) {
		t.Fatalf("%d UEs, want %d", len(d.Active()), len(runs))
	}
	for i, u := range d.Active() {
		var got, want []string
		for _, e := range Track(u, 0, u.Last).Events {
			if !e.Lost {
				got = append(got, fmt.Sprint(e.FromUE, e.Branch, e.Status))
			}
		}
		for _, m := range runs[i].Messages {
			p := parsed(t, m.Text)
			want = append(want, fmt.Sprint(m.FromUE(), p.Branch, p.Status))
		}
		if !slices.Equal(got, want) {
			t.Fatalf("UE %d has\n%v, want\n%v", i+1, got, want)
		}
	}
}

func TestTwoPhonesOnOneAddressCallEachOther(t *testing.T) {
	for name, c := range map[string]struct {
		calleePort uint16
		registered bool
	}{"from two ports": {5080, true}, "from one port": {5070, true}, "with no registration in the capture": {5080, false}} {
		t.Run(name, func(t *testing.T) {
			caller, callee := digestPhone(1, 0), digestPhone(2, 10*time.Millisecond)
			caller.Speak().HangUp()
			incoming := callee.Incoming(false)
			incoming.PickUp()
			incoming.FarEndHangsUp()
			own, kept := incoming.Invite.Header("Call-ID"), caller.Find(">INVITE").Header("Call-ID")
			for _, m := range callee.Messages { // a proxy keeps the Call-ID
				m.Text = strings.Replace(m.Text, "Call-ID: "+own, "Call-ID: "+kept, 1)
			}
			if !c.registered {
				startAt(caller, ">INVITE")
				startAt(callee, "<INVITE")
			}
			moveTo(caller, netip.AddrPortFrom(shared, 5070))
			moveTo(callee, netip.AddrPortFrom(shared, c.calleePort))
			wantOwners(t, directoryOf(decoded(t, caller, callee)), caller, callee)
		})
	}
}

func manyPhones(n int, port func(i int) uint16) []*synth.Run {
	runs := make([]*synth.Run, n)
	for i := range runs {
		runs[i] = moveTo(digestPhone(i, time.Duration(i)*time.Millisecond), netip.AddrPortFrom(shared, port(i)))
	}
	return runs
}

func TestManyPhonesOnOneAddress(t *testing.T) {
	for name, port := range map[string]func(int) uint16{
		"a port each": func(i int) uint16 { return uint16(20000 + i) }, "one port": func(int) uint16 { return 5060 },
	} {
		t.Run(name, func(t *testing.T) {
			runs := manyPhones(200, port)
			d := directoryOf(decoded(t, runs...))
			wantOwners(t, d, runs...)
			index := d.hosts[shared].index
			d.Drop(0, func(u *UE) bool { return u.Number > 1 })
			if left := len(index.byLeg) + len(index.byInstance); left != len(d.Active()[0].legs)+1 {
				t.Errorf("the index keeps %d legs and instances for one UE", left)
			}
		})
	}
}

func BenchmarkPhonesOnOneAddress(b *testing.B) {
	for _, n := range []int{500, 8000} {
		messages := decoded(b, manyPhones(n, func(i int) uint16 { return uint16(20000 + i) })...)
		b.Run(fmt.Sprint(n), func(b *testing.B) {
			for b.Loop() {
				directoryOf(messages)
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*len(messages)), "ns/message")
		})
	}
}

// coreLeg is what a phone does, as a border controller sends it on, with its own Via, Contact and Call-ID.
func coreLeg(phone *synth.Run, from netip.AddrPort) *synth.Run {
	leg := &synth.Run{}
	for _, m := range phone.Messages {
		onward := *m
		onward.Path.Network, onward.At = netip.MustParseAddrPort("192.0.2.99:5060"), m.At.Add(time.Millisecond)
		if !m.FromUE() {
			onward.At = m.At.Add(-time.Millisecond)
		}
		onward.Text = strings.NewReplacer("z9hG4bK", "z9hG4bKb", "Call-ID: ", "Call-ID: b").Replace(m.Text)
		leg.Messages = append(leg.Messages, &onward)
	}
	return moveTo(leg, from)
}

func TestABorderControllerIsNoUE(t *testing.T) {
	const accessSide, coreSide = "192.0.2.1:5160", "192.0.2.50:5060"
	for name, c := range map[string]struct {
		from         string
		otherAccount bool
	}{"on one address": {accessSide, false}, "with an address towards the core": {coreSide, false}, "with another identity": {accessSide, true}} {
		t.Run(name, func(t *testing.T) {
			phone := digestPhone(0, 0)
			leg := coreLeg(phone, netip.MustParseAddrPort(c.from))
			for _, m := range leg.Messages {
				if c.otherAccount {
					m.Text = strings.ReplaceAll(m.Text, "user1", "trunk7")
				}
			}
			wantOwners(t, directoryOf(decoded(t, phone, leg)), phone)
		})
	}
}

func TestABorderControllerIsNoUEInATraceThatStartsInACall(t *testing.T) {
	phone := digestPhone(0, 0)
	phone.Speak().HangUp()
	startAt(phone, ">INVITE")
	wantOwners(t, directoryOf(decoded(t, phone, coreLeg(phone, netip.MustParseAddrPort("192.0.2.1:5160")))), phone)
}

// midCall returns a phone's calls with no registration, from a message on.
func midCall(incoming bool, start string) *synth.Run {
	phone := digestPhone(0, 0)
	if incoming {
		call := phone.Incoming(false)
		call.PickUp()
		call.HangUp()
	} else {
		phone.Speak().HangUp()
	}
	startAt(phone, start)
	return phone
}

func TestABorderControllerThatOnlyPassesHeadersOnIsNoUE(t *testing.T) {
	rewrites := map[string]*strings.Replacer{"as it is": strings.NewReplacer(), "with its own tags": strings.NewReplacer(";tag=", ";tag=b"),
		"with another identity": strings.NewReplacer("user1", "trunk7", "Call-ID: b", "Call-ID: ")}
	for _, from := range []string{"192.0.2.50:5060", "192.0.2.1:5160"} {
		for _, start := range []string{">INVITE", ">PRACK", ">BYE", "<INVITE"} {
			for name, rewrite := range rewrites {
				t.Run(fmt.Sprint(from, " ", start, " ", name), func(t *testing.T) {
					phone := midCall(start == "<INVITE", start)
					leg := coreLeg(phone, netip.MustParseAddrPort(from))
					for _, m := range leg.Messages {
						m.Text = rewrite.Replace(m.Text)
					}
					wantOwners(t, directoryOf(decoded(t, phone, leg)), phone)
				})
			}
		}
	}
}

func TestTwoPhonesInOneCellAreNotTakenForARelay(t *testing.T) {
	first, second := midCall(false, ">INVITE"), digestPhone(2, time.Millisecond)
	second.Speak().HangUp()
	startAt(second, ">INVITE")
	for _, m := range second.Messages {
		m.Path.Network = netip.MustParseAddrPort("192.0.2.2:5060")
		m.Text = strings.Replace(m.Text, second.Find(">BYE").Header("Call-ID"), first.Find(">INVITE").Header("Call-ID"), 1)
	}
	wantOwners(t, directoryOf(decoded(t, first, second)), first, second)
}

func TestBothSidesOfANATAreOneUEInTheMiddleOfACall(t *testing.T) {
	phone := midCall(false, ">PRACK")
	outside := &synth.Run{}
	for _, m := range phone.Messages {
		seen := *m
		seen.Path.UE, seen.At = netip.AddrPortFrom(shared, 40000), m.At.Add(-time.Millisecond)
		outside.Messages = append(outside.Messages, &seen)
	}
	wantOwners(t, directoryOf(decoded(t, phone, outside)), phone)
}

func TestBothSidesOfANATAreOneUE(t *testing.T) {
	for _, outsideFirst := range []bool{false, true} {
		t.Run(fmt.Sprint("outside first: ", outsideFirst), func(t *testing.T) {
			runs := []*synth.Run{synth.Case("12.12", synth.Config{Number: 1}), synth.Case("12.13", synth.Config{Number: 2, Delay: time.Millisecond})}
			var both []*decode.SIP
			for _, m := range decoded(t, runs...) {
				outside := *m
				end := &outside.Dst
				if m.Src.Addr().IsPrivate() {
					end = &outside.Src
				}
				*end = netip.AddrPortFrom(shared, end.Port()+10000*uint16(end.Addr().As4()[3]))
				if both = append(both, m, &outside); outsideFirst {
					slices.Reverse(both[len(both)-2:])
				}
			}
			d := directoryOf(both)
			wantOwners(t, d, runs...)
			for _, u := range d.Active() {
				for _, s := range u.held.all() {
					if own, _ := s.ends(); own.Addr() != u.Addr {
						t.Fatalf("frame %d is at %s, and its UE at %s", s.Frame, own, u.Addr)
					}
				}
			}
		})
	}
}

func TestWhatAPhoneSentBeforeItsFirstRegisterIsItsOwn(t *testing.T) {
	r := digestPhone(0, 0)
	r.Speak().HangUp()
	r.Wait(4 * time.Minute)
	startAt(r, ">INVITE")
	for _, m := range r.Messages {
		m.Text = strings.ReplaceAll(m.Text, "\r\nP-", "\r\nX-")
	}
	if n := directoryOf(decoded(t, r)).Count(); n != 0 {
		t.Fatalf("the call alone shows %d UEs", n)
	}
	r.Accept(r.Refresh(), 600)
	wantOwners(t, directoryOf(decoded(t, r)), r)
}

func TestWhichMessagesMarkAUE(t *testing.T) {
	const access = "P-Access-Network-Info: 3GPP-UTRAN-FDD"
	for _, c := range []struct {
		name, start, headers string
		want                 bool
	}{
		{"a REGISTER", "REGISTER sip:example.net SIP/2.0", "", true},
		{"a REGISTER with Path", "REGISTER sip:example.net SIP/2.0", "Path: <sip:p.example.net;lr>", false},
		{"a request with two hops", "BYE sip:b@example.net SIP/2.0", "Via: SIP/2.0/UDP 10.0.0.9\r\n" + access, false},
		{"a request that names its access", "BYE sip:b@example.net SIP/2.0", access, true},
		{"a request whose access the network names", "BYE sip:b@example.net SIP/2.0", access + ";network-provided", false},
		{"a response that names its access", "SIP/2.0 200 OK", access, true},
		{"a response whose access the network names", "SIP/2.0 200 OK", access + ";Network-Provided", false},
		{"a request with no mark", "BYE sip:b@example.net SIP/2.0", "", false},
	} {
		text := strings.TrimSpace(c.start+"\r\nVia: SIP/2.0/UDP 10.45.9.9\r\nFrom: <sip:a@example.net>\r\nContact: <sip:10.45.9.9>\r\n"+c.headers) + "\r\n\r\n"
		m := &decode.SIP{Wire: decode.Wire{Src: netip.AddrPortFrom(shared, 5060)}, Message: parsed(t, text)}
		if got := isFromDevice(m); got != c.want {
			t.Errorf("%s: got %v", c.name, got)
		}
	}
}

func TestAPhoneBehindANATNeedsNoRegistrationToBeToldFromItsNeighbour(t *testing.T) {
	for _, start := range []string{">INVITE", "<INVITE"} {
		neighbour, phone := digestPhone(1, 0), midCall(start == "<INVITE", start)
		for i, r := range []*synth.Run{neighbour, phone} {
			for _, m := range r.Messages {
				m.Path.UE = netip.AddrPortFrom(shared, uint16(30000+i))
			}
		}
		wantOwners(t, directoryOf(decoded(t, neighbour, phone)), neighbour, phone)
	}
}
