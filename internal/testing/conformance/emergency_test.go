package conformance

import (
	"net/netip"
	"slices"
	"strings"
	"testing"
	"time"

	"imscheck/internal/testing/synth"
	"imscheck/report"
)

var emergencyFaults = []fault{
	swap("contact.sos", "C.20", ">REGISTER", ";sos;req-type=sos", ""),
	swap("contact.sos", "C.20", ">REGISTER#2", ";sos;req-type=sos", ""),
	change("contact.sos", "19.1.1", ">REGISTER#3", func(r *synth.Run) { rewriteAll(r, ";sos;req-type=sos", "") }),
	swap("register.identity", "19.1.1", ">REGISTER#3", `^(From|To): <sip:[^@]+`, "$1: <sip:001010000000001"),
	swap("emergency.service", "C.22", ">INVITE", "urn:service:sos", "tel:112").last(),
	swap("sdp.emergency-codec", "C.22", ">INVITE", `AMR(-WB)?/`, "G722/"),
	swap("route.preloaded", "C.22", ">INVITE", `^(Route: .*)`, "$1, <sip:orig@scscf.example.net;lr>"),
	omit("emergency.location", "19.1.1", ">INVITE", "Geolocation"),
	swap("emergency.ip-address", "19.4.1", ">INVITE", `^(Contact: <sip:\d+@)[\d.]+`, "${1}phone.example.net"),
	omit("access-network.value", "19.4.1", ">INVITE", "P-Access-Network-Info"),
	swap("sec-agree.absent", "19.4.1", ">INVITE", "^Accept: ", "Require: sec-agree\r\nAccept: "),
	swap("security-verify.absent", "19.4.1", ">INVITE", "^Accept: ", "Security-Verify: ipsec-3gpp;alg=hmac-sha-1-96\r\nAccept: "),
	swap("emergency.old-address", "19.5.1", ">REGISTER#5", `^(Contact: <sip:\d+@10\.)120`, "${1}80"),
	swap("authorization.empty", "19.5.1", ">REGISTER#5", `nonce="", response=""`, `nonce="b2xk", response="00000000000000000000000000000000"`),

	change("contact.sos", "C.20", ">REGISTER", func(r *synth.Run) { rewriteAll(r, ";sos;req-type=sos>", ">;sos") }),
	change("contact.sos", "C.20", ">REGISTER", func(r *synth.Run) { rewriteAll(r, ";sos;req-type=sos>", ">;sos") }).with(inAudit),
	swap("contact.sos", "19.5.1", ">REGISTER#5", ";sos;req-type=sos", "").also(">REGISTER#6", ";sos;req-type=sos", ""),
	{rule: "emergency.registration", id: "19.1.1", at: invite, build: callingOnTheOrdinary(func(*synth.Run) {})},
	{rule: "emergency.registration", id: "21.1", at: invite, build: callingOnTheOrdinary(func(r *synth.Run) { r.RegisterForEmergency()() })},
	change("emergency.service", "19.4.1", invite, func(r *synth.Run) { rewriteAll(r, "urn:service:sos", "tel:112") }),
	{rule: "step.forbidden", id: "19.4.1", at: ">REGISTER", build: refusedThenAnonymous},
	omit("emergency.body", "C.22", invite, "Geolocation").profile(""),
	{rule: "emergency.hold", at: reinvite, build: holdingAnEmergencyCall("INVITE")},
	{rule: "emergency.hold", at: ">UPDATE", build: holdingAnEmergencyCall("UPDATE")},
	fault{rule: "emergency.subscription", at: ">SUBSCRIBE", build: func(r *synth.Run) {
		r.RegisterForEmergency()
		r.SubscribeToRegistration()
	}}.warns(),
	fault{rule: "emergency.deregistration", at: ">REGISTER#3", build: func(r *synth.Run) {
		r.RegisterForEmergency()
		r.Accept(r.Refresh(), 0)
		r.Find(">REGISTER#3").Replace("600000", "0")
	}}.warns(),

	swap("ecall.manual", "21.1", ">INVITE", `ecall\.manual`, "ecall.automatic").last(),
	swap("ecall.service", "", ">INVITE", `^INVITE \S+`, "INVITE urn:service:sos.ecall.automatic").also(">INVITE", `^To: <[^>]+`, "To: <urn:service:sos").last().from(eCall),
	omit("ecall.call-info", "21.1", ">INVITE", "Call-Info"),
	omit("ecall.recv-info", "21.1", ">INVITE", "Recv-Info"),
	swap("ecall.accept", "21.1", ">INVITE", `, application/EmergencyCallData.Control\+xml`, ""),
	swap("ecall.msd", "21.1", ">INVITE", "<msd@ue", "<other@ue"),
	swap("ecall.msd", "21.1", ">INVITE", ";handling=optional", ""),
	swap("sdp.ecall-codec", "5GS-11.1", ">INVITE", "EVS/", "G722/"),
	swap("network.deviation", "21.1", "<200 INVITE", "<ack [^>]+>", "").inconclusive(report.Network),
}

func callingOnTheOrdinary(before func(*synth.Run)) func(*synth.Run) {
	return func(r *synth.Run) {
		r.Register(600000)
		before(r)
		r.Dial("urn:service:sos", false).Answer()
	}
}

// refusedThenAnonymous is what GSMA IR.92 5.2.1 asks of a UE that has a card.
func refusedThenAnonymous(r *synth.Run) {
	register := r.Open()
	register.Replace(`^(Contact: <[^>]*)`, "$1;sos")
	r.Respond(register, "403 Forbidden", "")
	rewriteAll(r, register.Header("Call-ID"), "refused")
	r.Messages = append(r.Messages, synth.Case("19.4.1", r.Config).Messages...)
}

func holdingAnEmergencyCall(method string) func(*synth.Run) {
	return func(r *synth.Run) {
		r.RegisterForEmergency()
		c := r.CallEmergency()
		c.Connect(true)
		c.Reoffer(method, "sendonly")
	}
}

func eCall(r *synth.Run) { *r = *synth.Case("21.1", r.Config) }

func TestAnEmergencyRegistrationIsKeptApartOnOneUE(t *testing.T) {
	for name, c := range map[string]struct {
		build func(*synth.Run)
		cases string
	}{
		"after the ordinary one": {func(r *synth.Run) {
			r.Register(600)
			back := r.RegisterForEmergency()
			r.CallEmergency().Answer()
			back()
			r.Speak().HangUp()
			r.Accept(r.Refresh(), 600)
		}, "8.1 C.20 19.1.1 12.12 8.2"},
		"before it": {func(r *synth.Run) {
			r.RegisterForEmergency()()
			r.Register(600)
		}, "C.20 8.1"},
		"from a third address": {func(r *synth.Run) {
			r.Register(600)
			r.RegisterForEmergency()
			r.RegisterForEmergency()
			r.CallEmergency().Answer()
		}, "8.1 C.20 19.5.1 19.1.1"},
	} {
		t.Run(name, func(t *testing.T) {
			r := madeOf(synth.Config{}, c.build)
			in := inputOf("", r)
			for _, in.ue = range []string{"", "10.45.0.2", "10.80.0.2", r.IMSI()} {
				got := in.want(t, report.Pass)
				wantCases(t, got, c.cases)
				for _, x := range got.Results {
					if x.UE.Number != 1 || got.Capture.UEs != 1 {
						t.Fatalf("it has more than one UE:\n%s", text(got))
					}
				}
			}
		})
	}
}

func TestAnEmergencyRegistrationOnTheSameAddressDisturbsNothing(t *testing.T) {
	r := madeOf(synth.Config{}, func(r *synth.Run) {
		r.Register(600)
		back := r.RegisterForEmergency()
		r.CallEmergency().Answer()
		back()
		r.Accept(r.Refresh(), 600)
	})
	rewriteAll(r, `10\.80\.0\.2`, "10.45.0.2")
	for _, m := range r.Messages {
		m.Path.UE = netip.AddrPortFrom(r.Address(), m.Path.UE.Port())
	}
	wantCases(t, inputOf("", r).want(t, report.Pass), "8.1 C.20 19.1.1 8.2")
}

func TestAnEmergencyRegistrationMayRunOut(t *testing.T) {
	r := madeOf(synth.Config{}, func(r *synth.Run) {
		r.RegisterForEmergency()
		r.Wait(100 * time.Second)
		r.Accept(r.Refresh(), 120)
		r.Linger(time.Hour)
	})
	r.Find("<200 REGISTER").Replace("expires=600000", "expires=120")
	inputOf("", r).want(t, report.Pass)
}

func TestAnAuditFilesEachEmergencyCall(t *testing.T) {
	for id, want := range map[string]string{"19.4.1": "19.4.1", "C.22": "C.20 19.1.1", "21.1": "C.20 21.1", "5GS-11.1": "C.20 5GS-11.1"} {
		wantCases(t, inputOf("", synth.Case(id, synth.Config{})).want(t, report.Pass), want)
	}
	wantCases(t, inputOf("", madeOf(synth.Config{}, refusedThenAnonymous)).judge(t), "C.20 C.22")
	located := madeOf(synth.Config{}, callingOnTheOrdinary(func(*synth.Run) {}))
	located.Find(invite).Replace("^Accept: ", "Geolocation: <https://lis.example.net/1>\r\nGeolocation-Routing: yes\r\nAccept: ")
	wantCases(t, inputOf("", located).want(t, report.Pass), "8.1 C.22")
	unlocated := synth.Case("C.22", synth.Config{})
	rewriteAll(unlocated, `^Geolocation[^\r]*\r\n`, "")
	wantCases(t, inputOf("", unlocated).withoutProfile().want(t, report.Pass), "C.20 C.22")
}

func TestAnECallWithoutItsDataFailsOnlyInTheLab(t *testing.T) {
	r := synth.Case("C.22", synth.Config{})
	for _, m := range r.Messages {
		m.Text = strings.ReplaceAll(m.Text, "urn:service:sos", "urn:service:sos.ecall.manual")
	}
	inputOf("", r).want(t, report.Pass)
	inputOf("21.1", r).want(t, report.Fail, "ecall.msd")
}

func TestTheSOSParameterHasNoCase(t *testing.T) { // RFC 3261 19.1.4
	r := synth.Case("C.20", synth.Config{})
	rewriteAll(r, ";sos;req-type=sos", ";SOS")
	in := inputOf("", r)
	in.release = 14
	wantCases(t, in.want(t, report.Pass), "C.20")
}

// behindOneNAT gives the phones one address, each with a port of its own, and leaves their messages as they are.
func behindOneNAT(phones ...*synth.Run) input {
	var all [][]synth.Packet
	for i, r := range phones {
		for _, m := range r.Messages {
			m.Path.UE = netip.AddrPortFrom(netip.MustParseAddr("203.0.113.9"), uint16(30000+i))
		}
		all = append(all, r.Packets(synth.Segmenting{}))
	}
	return input{capture: synth.Pcap(synth.Framing{}.Frames(synth.Merge(all...)))}
}

func withoutRegistration(call *synth.Run) *synth.Run {
	call.Messages = call.Messages[slices.Index(call.Messages, call.Find(invite)):]
	return call
}

func TestAnonymousCallersBehindOneNATAreKeptApart(t *testing.T) {
	phone := func(n int) synth.Config {
		return synth.Config{Number: n, Scheme: synth.Digest, Delay: time.Duration(n) * time.Minute}
	}
	registers := func(n int) *synth.Run { return madeOf(phone(n), func(r *synth.Run) { r.Register(600000) }) }
	calls := func(n int) *synth.Run { return synth.Case("19.4.1", phone(n)) }
	for name, phones := range map[string][]*synth.Run{
		"after one that registered":     {registers(0), calls(1)},
		"two after one that registered": {registers(0), calls(1), calls(2)},
		"before one that registers":     {calls(0), registers(1)},
		"before one that is in a call":  {calls(0), withoutRegistration(synth.Case("12.12", synth.Config{Number: 1, Scheme: synth.GIBA, Delay: time.Minute}))},
		"none registered":               {calls(0), calls(1)},
	} {
		t.Run(name, func(t *testing.T) {
			got, ues := behindOneNAT(phones...).want(t, report.Pass), map[int]bool{}
			for _, x := range got.Results {
				ues[x.UE.Number] = true
			}
			if len(ues) != len(phones) {
				t.Errorf("want %d UEs, got:\n%s", len(phones), text(got))
			}
		})
	}
}

func TestANeighboursAnonymousCallFailsNoCallWithoutItsRegistration(t *testing.T) {
	r := withoutRegistration(synth.Case("12.12", synth.Config{Scheme: synth.GIBA}))
	in := behindOneNAT(r, synth.Case("19.4.1", synth.Config{Number: 1, Delay: time.Minute}))
	in.id = "12.12"
	in.want(t, report.Pass)
}
