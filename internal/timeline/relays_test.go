package timeline

import (
	"fmt"
	"net/netip"
	"strings"
	"testing"
	"time"

	"imscheck/internal/testing/synth"
)

func rewrite(r *synth.Run, pairs ...string) *synth.Run {
	for _, m := range r.Messages {
		m.Text = strings.NewReplacer(pairs...).Replace(m.Text)
	}
	return r
}

func delayed(r *synth.Run, by time.Duration) *synth.Run {
	for _, m := range r.Messages {
		m.At = m.At.Add(by)
	}
	return r
}

// through has a phone use another P-CSCF.
func through(r *synth.Run, pcscf string) *synth.Run {
	for _, m := range r.Messages {
		m.Path.Network = netip.AddrPortFrom(netip.MustParseAddr(pcscf), m.Path.Network.Port())
	}
	return rewrite(r, "192.0.2.1:", pcscf+":")
}

// clearCoreLeg is coreLeg for a phone that may have SAs, which end at the border controller.
func clearCoreLeg(phone *synth.Run, from string) *synth.Run {
	leg := coreLeg(phone, netip.MustParseAddrPort(from))
	aboveIPsec(leg)
	return rewrite(leg, "\r\nSecurity-", "\r\nX-", "Max-Forwards: 70", "Max-Forwards: 69", "Max-Forwards: 68", "Max-Forwards: 69", "<sip:192.0.2.1:", "<sip:192.0.2.99:")
}

func TestATapInTheCoreWhoseClockDiffersAddsAndHidesNoUE(t *testing.T) {
	for _, scheme := range []synth.Scheme{synth.Digest, synth.AKA} {
		for _, from := range []string{"192.0.2.50:5060", "192.0.2.1:5160"} {
			for _, start := range []string{">REGISTER", ">INVITE", ">PRACK", ">BYE"} {
				for _, ahead := range []time.Duration{5 * time.Millisecond, 700 * time.Millisecond, -700 * time.Millisecond} {
					t.Run(fmt.Sprint(scheme, " ", from, " ", start, " ", ahead), func(t *testing.T) {
						phone := synth.Case("12.12", synth.Config{Scheme: scheme, Plain: true})
						startAt(phone, start)
						d := directoryOf(decoded(t, phone, delayed(clearCoreLeg(phone, from), -ahead)))
						if wantOwners(t, d, phone); d.Count() != 1 {
							t.Errorf("it counts %d UEs", d.Count())
						}
					})
				}
			}
		}
	}
}

func TestATapInTheCoreWhoseClockIsAheadHidesNoCallee(t *testing.T) {
	for _, from := range []string{"192.0.2.50:5060", "192.0.2.1:5160"} {
		for _, ahead := range []time.Duration{5 * time.Millisecond, 700 * time.Millisecond} {
			t.Run(fmt.Sprint(from, " ", ahead), func(t *testing.T) {
				phone := midCall(true, "<INVITE")
				anchored := rewrite(clearCoreLeg(phone, from), "o=- 1000", "o=- 3000")
				wantOwners(t, directoryOf(decoded(t, phone, delayed(anchored, -ahead))), phone)
			})
		}
	}
}

func TestTheDevicesThatACallForksToAreNoRelays(t *testing.T) {
	ringing := func() *synth.Run {
		r := digestPhone(0, 0)
		c := r.Incoming(false)
		c.PickUp()
		r.StopAfter(">200 PRACK", 0)
		c.Cancel()
		startAt(r, "<INVITE")
		return r
	}
	first, second := ringing(), through(delayed(ringing(), 3*time.Millisecond), "192.0.2.2")
	moveTo(second, netip.AddrPortFrom(shared, 5060))
	rewrite(second, ";tag=t", ";tag=u", "192.0.2.2:5060;branch=z9hG4bK", "192.0.2.2:5060;branch=z9hG4bKb", first.Address().String(), shared.String())
	wantOwners(t, directoryOf(decoded(t, first, second)), first, second)
}

func TestTwoDevicesOfOneSubscriberMayRegisterAtOnce(t *testing.T) {
	first, second := digestPhone(0, 0), through(digestPhone(0, 3*time.Millisecond), "192.0.2.2")
	rewrite(moveTo(second, netip.AddrPortFrom(shared, 5060)), "imei:35", "imei:86", "Call-ID: ", "Call-ID: b", ";tag=", ";tag=b", "z9hG4bK", "z9hG4bKb")
	wantOwners(t, directoryOf(decoded(t, first, second)), first, second)
}

func TestAPhoneThatTriesAgainFromAnotherAddressIsNoRelay(t *testing.T) {
	first := digestPhone(0, 0)
	first.Dial("", false).Reject("380 Alternative Service", "")
	startAt(first, ">INVITE")
	second := through(delayed(midCall(false, ">INVITE"), time.Second), "192.0.2.2")
	rewrite(moveTo(second, netip.AddrPortFrom(shared, 5060)), "Call-ID: ", "Call-ID: b", ";tag=", ";tag=b", first.Address().String(), shared.String())
	wantOwners(t, directoryOf(decoded(t, first, second)), first, second)
}

func TestAPCSCFThatPassesOnTheFarEndsAccessIsNoUE(t *testing.T) {
	for _, start := range []string{"<INVITE", "<183 INVITE"} {
		t.Run(start, func(t *testing.T) {
			phone := midCall(start == "<INVITE", start)
			first := phone.Messages[0]
			first.Replace(`^Contact: <[^>]*>`, "P-Access-Network-Info: ADSL\r\nContact: <sip:192.0.2.1:5060>")
			for _, m := range phone.Messages {
				if via := "Via: SIP/2.0/UDP scscf."; strings.Contains(m.Text, via) {
					m.Replace("^"+via+".*\r\n", "")
				}
			}
			wantOwners(t, directoryOf(decoded(t, rewrite(phone, "Record-Route: ", "X: "))), phone)
		})
	}
}

func TestAGatewayThatIsCalledLikeAPhoneIsNoUE(t *testing.T) {
	for header, ues := range map[string]int{
		"P-Asserted-Identity: <tel:+15550100>":                    0,
		"P-Charging-Vector: icid-value=1;term-ioi=example.net":    0,
		"P-Access-Network-Info: 3GPP-UTRAN-FDD;network-provided":  0,
		"P-Charging-Vector: icid-value=1;orig-ioi=as.in.the.call": 1,
		"Server: a phone": 1,
	} {
		gateway := rewrite(midCall(true, "<INVITE"), "P-Access-Network-Info: ", "X: ")
		gateway.Find(">180 INVITE").Replace(`^X: .*`, header)
		if d := directoryOf(decoded(t, gateway)); d.Count() != ues {
			t.Errorf("with %s there are %d UEs", header, d.Count())
		}
	}
	phone := midCall(false, ">INVITE")
	phone.Find(">BYE").Replace(`^User-Agent: .*`, "P-Asserted-Identity: <tel:+15550100>")
	wantOwners(t, directoryOf(decoded(t, phone)), phone)
}

func TestABorderControllerThatDeliversAShortMessageIsNoUE(t *testing.T) {
	for _, tcp := range []bool{false, true} {
		for _, from := range []string{"192.0.2.50:5060", "192.0.2.1:5160"} {
			t.Run(fmt.Sprint(tcp, " ", from), func(t *testing.T) {
				phone := synth.Case("18.2", synth.Config{Scheme: synth.GIBA, TCP: tcp})
				startAt(phone, "<MESSAGE")
				phone.Messages[0].Replace(`^Request-Disposition: .*`, "P-Called-Party-ID: "+phone.Messages[0].Header("To"))
				d := directoryOf(decoded(t, phone, clearCoreLeg(phone, from)))
				wantOwners(t, d, phone)
			})
		}
	}
}
