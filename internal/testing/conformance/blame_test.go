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

func wantOnlyCause(t *testing.T, got *report.Report, cause report.Party) {
	t.Helper()
	if slices.ContainsFunc(findings(got), func(f report.Finding) bool { return f.Cause != cause }) {
		t.Errorf("want only findings on the %s, got:\n%s", cause, text(got))
	}
}

func TestAStepThatAGapMayHoldIsNotEndedByTheUE(t *testing.T) {
	r := synth.Case("12.12", synth.Config{})
	wantOnlyCause(t, inputOf("12.12", r).withFrames(without(r, "<183 INVITE")).want(t, report.Inconclusive, "capture.esp-sequence"), report.Input)
	r.Find("<183 INVITE").Compress()
	wantOnlyCause(t, inputOf("12.12", r).want(t, report.Inconclusive, "capture.unreadable"), report.Input)
}

func TestAProvisionalResponseThatTheCaptureLostIsNobodysFault(t *testing.T) {
	for id, name := range map[string]string{"12.29": "<183 INVITE", "5GS-7.24": ">183 INVITE"} {
		r := synth.Case(id, synth.Config{})
		wantOnlyCause(t, inputOf(id, r).withFrames(without(r, name)).judge(t), report.Input)
	}
}

func TestAStepThatTheNetworkLeftOutIsNotEndedByALaterBye(t *testing.T) {
	for _, id := range []string{"15.8", "H.15.7"} {
		r := synth.Case(id, synth.Config{})
		r.Drop("<181 INVITE")
		wantOnlyCause(t, inputOf(id, r).want(t, report.Inconclusive, "network.deviation"), report.Network)
	}
}

func TestABodyThatCannotBeReadIsNoFaultOfTheNetwork(t *testing.T) {
	for id, name := range map[string]string{"12.13": "<INVITE", "12.2a": "<504 INVITE", "8.1": "<NOTIFY"} {
		r := synth.Case(id, synth.Config{})
		rewriteBody(r.Find(name), "Content-Encoding: br", func(string) string { return "\x1b\x03\x00" })
		wantOnlyCause(t, inputOf(id, r).judge(t), report.Input)
	}
}

func TestABareIMSIAsPrivateIdentityLeavesOnlyTheDomainOpen(t *testing.T) {
	for id, phone := range map[string]synth.Config{"8.1": {}, "15.5": {GBA: true, Access: synth.NR}} {
		r := synth.Case(id, phone)
		in := inputOf(id, r)
		in.profile = "impi: " + r.IMSI()
		if got := in.want(t, report.Pass); len(findings(got)) > 0 {
			t.Errorf("it has findings:\n%s", text(got))
		}
		in.profile = "impi: 001019999999999"
		in.want(t, report.Fail)
	}
}

func TestAnAnonymousEmergencyCallFromANewAddressIsTheSameUE(t *testing.T) {
	for _, c := range []struct{ caller, ues int }{{0, 1}, {1, 2}} {
		r, call := synth.Case("8.1", synth.Config{}), synth.New(synth.Config{Number: c.caller, Delay: time.Minute})
		call.MoveTo(netip.MustParseAddr("10.80.0.9"))
		call.CallEmergency().Answer()
		r.Messages = append(r.Messages, call.Messages...)
		in := inputOf("19.4.1", r)
		if got := in.audit().want(t, report.Pass); got.Capture.UEs != c.ues {
			t.Errorf("want %d UEs, got:\n%s", c.ues, text(got))
		}
		if in.ue = r.IMSI(); (in.judge(t).Verdict == report.Pass) != (c.ues == 1) {
			t.Errorf("--ue with the call of phone %d gives:\n%s", c.caller, text(in.judge(t)))
		}
	}
}

func TestAnEmergencyCallWithNoPHeaderIsStillJudged(t *testing.T) {
	r := synth.Case("19.4.1", synth.Config{})
	rewriteAll(r, `^P-[^\r]*\r\n`, "")
	inputOf("19.4.1", r).want(t, report.Fail, "access-network.value")
}

func TestANeighboursGapExcusesNothing(t *testing.T) {
	neverSubscribes := func(phone synth.Config) *synth.Run {
		r := synth.Case("8.10", phone)
		r.StopAfter("<200 REGISTER", time.Minute)
		return r
	}
	beside := func(r, other *synth.Run, lost string) input {
		for _, m := range other.Messages {
			m.Path.UE = netip.AddrPortFrom(r.Address(), m.Path.UE.Port()+20000)
		}
		packets := slices.DeleteFunc(other.Packets(synth.Segmenting{}), func(p synth.Packet) bool { return p.Completes == other.Find(lost) })
		in := inputOf("8.10", r).withFrames(synth.Framing{}.Frames(synth.Merge(r.Packets(synth.Segmenting{}), packets)))
		in.ue = r.IMSI()
		return in
	}
	t.Run("in its TCP connection", func(t *testing.T) {
		other := synth.Case("C.5", synth.Config{Number: 1, Scheme: synth.GIBA, TCP: true, Delay: time.Second})
		beside(neverSubscribes(synth.Config{TCP: true}), other, ">SUBSCRIBE").want(t, report.Fail, "step.missing")
	})
	t.Run("in SAs whose registration the capture lacks", func(t *testing.T) {
		r, other := neverSubscribes(synth.Config{}), synth.Case("C.5", synth.Config{Number: 1, Delay: time.Second})
		other.Drop("<401 REGISTER")
		beside(r, other, ">PUBLISH").want(t, report.Fail, "step.missing")
	})
}

func TestASecondInitialRegisterBesideOneThatIsStillRepeated(t *testing.T) {
	for repeats, verdict := range map[int]report.Verdict{2: report.Inconclusive, 4: report.Fail} {
		r := madeOf(synth.Config{}, func(r *synth.Run) {
			r.Open()
			r.Wait(3 * time.Second)
			r.Register(600)
			r.Repeat(">REGISTER", repeats)
			r.Linger(time.Minute)
		})
		if got := inputOf("8.1", r).want(t, verdict); (finding(got, "register.overlap") != nil) != (verdict == report.Fail) {
			t.Errorf("with %d repeats:\n%s", repeats, text(got))
		}
	}
}

func TestAFaultThatExplainsARefusalIsTheHeadline(t *testing.T) {
	for _, c := range []struct {
		id, request, pattern, replacement, response, status string
		rule                                                string // empty if the fault explains nothing
	}{
		{"12.12", ">INVITE", `^Accept: .*`, "Accept: text/plain", "<100 INVITE", "406 Not Acceptable", "accept.invite"},
		{"12.12", ">INVITE", `^Accept: .*`, "Accept: text/plain", "<100 INVITE", "404 Not Found", ""},
		{"12.12", ">INVITE", `^Content-Type: .*`, "Content-Type: text/plain", "<100 INVITE", "415 Unsupported Media Type", "content-type.sdp"},
		{"12.12", ">INVITE", `^Supported: 100rel, `, "Supported: ", "<100 INVITE", "421 Extension Required", "supported.100rel"},
		{"12.12", ">INVITE", `^(Security-Verify: .*)q=0.9`, "${1}q=0.8", "<100 INVITE", "494 Security Agreement Required", "security-verify.mirror"},
		{"12.12", ">INVITE", `\AINVITE sip:callee`, "INVITE sip:call", "<100 INVITE", "484 Address Incomplete", "invite.callee"},
		{"12.12", ">INVITE", `^a=des:.*\r\n`, "", "<100 INVITE", "580 Precondition Failure", "sdp.precondition-lines"},
		{"12.12", ">PRACK", `^RAck: 1 `, "RAck: 7 ", "<200 PRACK", "481 Call Does Not Exist", "prack.rack"},
		{"12.12", ">PRACK", `^CSeq: 2 `, "CSeq: 1 ", "<200 PRACK", "500 Server Internal Error", "dialog.cseq"},
		{"15.5", ">PUT", `^Content-Type: .*`, "Content-Type: text/plain", "<200 PUT", "415 Unsupported Media Type", "xcap.content-type"},
		{"15.5", ">PUT", `^Content-Type: .*`, "Content-Type: text/plain", "<200 PUT", "409 Conflict", ""},
	} {
		t.Run(c.status+" "+c.rule, func(t *testing.T) {
			r := synth.Case(c.id, synth.Config{})
			if c.request == ">PRACK" { // the call fails only when the UE gives up
				r = synth.Case("8.1", synth.Config{})
				stuckAfter(c.response, time.Second)(r)
			}
			r.Find(c.request).Replace(c.pattern, c.replacement)
			if c.rule == "dialog.cseq" {
				r.Find(c.response).Replace(c.pattern, c.replacement)
			}
			r.Find(c.response).Replace(`\A(\S+) .*`, "$1 "+c.status)
			if c.request != ">PRACK" {
				r.StopAfter(c.response, time.Second)
			}
			got := inputOf(c.id, r).want(t, report.Fail)
			if explains := strings.Contains(got.Headline.Message, "The likely cause"); explains != (c.rule != "") || explains && got.Headline.Rule != c.rule {
				t.Errorf("got %+v in:\n%s", got.Headline, text(got))
			}
		})
	}
}
