package conformance

import (
	"compress/zlib"
	"fmt"
	"io"
	"net/netip"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"imscheck/internal/testing/synth"
	"imscheck/report"
)

// rewriteBody gives a message another body, which may be binary, and a header that says how to read it.
func rewriteBody(m *synth.Message, header string, edit func(string) string) {
	head, body, _ := strings.Cut(m.Text, "\r\n\r\n")
	body = edit(body)
	name, _, _ := strings.Cut(header, ":")
	head = regexp.MustCompile(`\r\n(Content-Length|`+name+`): [^\r]*`).ReplaceAllString(head, "")
	m.Text = fmt.Sprintf("%s\r\n%s\r\nContent-Length: %d\r\n\r\n%s", head, header, len(body), body)
}

func inMultipart(boundary, contentType, body string) string {
	return fmt.Sprintf("--%[1]s\r\nContent-Type: %s\r\n\r\n%s\r\n--%[1]s--\r\n", boundary, contentType, body)
}

func quietPass(t *testing.T, in input) *report.Report {
	t.Helper()
	r := in.want(t, report.Pass)
	for _, f := range findings(r) {
		if f.Cause == report.UE {
			t.Fatalf("want no finding on the UE, got:\n%s", text(r))
		}
	}
	return r
}

func TestLawfulFormsOfARowPass(t *testing.T) {
	deflate := func(body string) string {
		return string(compressed(t, []byte(body), func(w io.Writer) io.WriteCloser { return zlib.NewWriter(w) }))
	}
	nest := func(body string) string {
		return inMultipart("outer", "multipart/alternative;boundary=inner", inMultipart("inner", "application/sdp", body))
	}
	const otherChallenge = `: Digest realm="example.net", nonce="b3RoZXI=", algorithm=SHA-256, qop="auth"` + "\r\n$1"
	for name, v := range map[string]struct {
		id   string
		edit func(*synth.Run)
	}{
		"a deflated offer":  {"12.12", func(r *synth.Run) { rewriteBody(r.Find(invite), "Content-Encoding: deflate", deflate) }},
		"a deflated answer": {"12.13", func(r *synth.Run) { rewriteBody(r.Find(progress), "Content-Encoding: deflate", deflate) }},
		"a nested offer": {"12.12", func(r *synth.Run) {
			rewriteBody(r.Find(">UPDATE"), "Content-Type: multipart/mixed;boundary=outer", nest)
		}},
		"two challenges under AKA":        {"8.1", func(r *synth.Run) { r.Find("<401 REGISTER").Replace(`^(WWW-Authenticate)`, "${1}"+otherChallenge) }},
		"two challenges under Digest":     {"C.2b", func(r *synth.Run) { r.Find("<401 REGISTER").Replace(`^(WWW-Authenticate)`, "${1}"+otherChallenge) }},
		"two challenges in a 407":         {"H.15.7", func(r *synth.Run) { r.Find("<407 INVITE").Replace(`^(Proxy-Authenticate)`, "${1}"+otherChallenge) }},
		"AMR-WB where the table has none": {"H.15.11", func(r *synth.Run) { r.Find(invite).Replace(`^(a=fmtp:96) .*`, "$1 octet-align=1") }},
		"the old spi-s as the new spi-c": {"9.2", func(r *synth.Run) {
			old := regexp.MustCompile(`spi-c=(\d+)`).FindStringSubmatch(r.Find(second).Text)[1]
			r.Find(first).Replace(`spi-s=\d+`, "spi-s="+old)
		}},
	} {
		t.Run(name, func(t *testing.T) {
			r := synth.Case(v.id, synth.Config{})
			v.edit(r)
			quietPass(t, inputOf(v.id, r))
			quietPass(t, inputOf(v.id, r).audit())
		})
	}
}

func TestABodyThatCannotBeDecodedNeverFails(t *testing.T) {
	for _, c := range [][2]string{{"12.12", invite}, {"12.12", ">UPDATE"}, {"12.13", "<INVITE"}, {"12.13", progress}, {"15.11", reinvite}, {"18.1", ">MESSAGE"}} {
		r := synth.Case(c[0], synth.Config{})
		rewriteBody(r.Find(c[1]), "Content-Encoding: br", func(string) string { return "\x8b\x02\x80opaque" })
		for _, in := range []input{inputOf(c[0], r), inputOf("", r)} {
			if got := in.judge(t); got.Verdict == report.Fail {
				t.Errorf("%s of %s:\n%s", c[1], c[0], text(got))
			}
		}
	}
}

func TestBothSidesMayHold(t *testing.T) {
	r := synth.New(synth.Config{})
	r.Register(forGood)
	c := r.Speak()
	c.Reoffer("INVITE", "sendonly")
	c.FarEndReoffers("sendonly")
	r.Find(answered).Replace(`a=recvonly`, "a=inactive")
	c.Reoffer("UPDATE", "sendrecv")
	r.Find(">UPDATE#2").Replace(`a=sendrecv`, "a=recvonly")
	r.Find("<200 UPDATE#2").Replace(`a=sendrecv`, "a=sendonly")
	c.FarEndReoffers("sendrecv")
	c.HangUp()
	quietPass(t, inputOf("15.11", r))
	quietPass(t, inputOf("", r))
	if got := inputOf("15.12", r).judge(t); finding(got, "sdp.held-direction") != nil {
		t.Errorf("a UE that holds need not receive:\n%s", text(got))
	}
}

func TestAnAuditTakesALocationByReference(t *testing.T) {
	r := synth.New(synth.Config{})
	r.Emergency(true)
	r.Find(invite).Replace(`<cid:[^>]*>`, "<https://lis.example.net/4711>")
	quietPass(t, inputOf("", r))
}

func TestAnAuditHeedsRelease9OnlyIfAsked(t *testing.T) {
	r := synth.Case("8.1", synth.Config{})
	r.Find(subscribe).Replace(`^Content-Length: 0\r\n`, "")
	inputOf("8.1", r).want(t, report.Pass, "content-length.value")
	audit := inputOf("", r)
	quietPass(t, audit)
	audit.release = 9
	audit.want(t, report.Fail, "content-length.value")
}

func TestAFindingCitesTheCaseBeingJudged(t *testing.T) {
	for cite, f := range map[string]fault{
		"12.12.5":  change("esp.unprotected", "12.12", "", reroute(">BYE", inClear)),
		"8.12.5":   change("refresh.deadline", "8.12", "", shift(second, 20)),
		"8.4.5":    swap("register.expires", "8.4", second, `^Expires: \d+`, "Expires: 600000"),
		"15.9.5":   swap("xcap.content-type", "15.9", switchOn, `application/vnd\.etsi\.simservs\+xml`, "text/plain"),
		"H.15.8.5": swap("simservs.activation", "H.15.8", switchOn, `<busy/>`, "<no-answer/>"),
	} {
		r := f.run()
		f.spoil[0](r)
		if got := finding(inputOf(f.id, r).want(t, report.Fail, f.rule), f.rule); !strings.HasPrefix(got.Cite, "TS 34.229-1 "+cite) {
			t.Errorf("%s in %s cites %s", f.rule, f.id, got.Cite)
		}
	}
}

func TestAMalformedResponseIsNotLaidOnTheSecret(t *testing.T) {
	r := synth.Case("8.1", synth.Config{})
	r.Find(second).Replace(`response="\w`, `response="`)
	const rule = "authorization.response"
	if f := finding(inputOf("8.1", r).withoutProfile().want(t, report.Fail, rule), rule); strings.Contains(f.Message, "secret") {
		t.Error(f.Message)
	}
}

func TestAPublishMayGoWithinACall(t *testing.T) {
	r := synth.Case("12.12", synth.Config{})
	r.Find(">BYE").Replace(`BYE`, "PUBLISH")
	r.Find(">BYE").Replace(`^Max-Forwards`, "Event: presence\r\nMax-Forwards")
	r.Find("<200 BYE").Replace(`BYE`, "PUBLISH")
	quietPass(t, inputOf("", r))
}

func TestTrafficThatOnlyResemblesACaseIsNoPass(t *testing.T) {
	inputOf("15.17", synth.Case("12.12", synth.Config{})).withoutProfile().want(t, report.Inconclusive, "case.not-shown")
	for _, phone := range []synth.Config{{}, underGIBA} {
		inputOf("H.15.2", synth.Case("15.2a", phone)).want(t, report.Inconclusive, "case.not-shown")
		inputOf("H.15.1", synth.Case("15.1", phone)).want(t, report.Inconclusive, "case.not-shown")
	}
}

func TestTheToleranceNeverShortensRetryAfter(t *testing.T) {
	const beforeDialling = 3 * time.Second
	for wait, verdict := range map[time.Duration]report.Verdict{19 * time.Second: report.Fail, 20*time.Second - 60*time.Millisecond: report.Pass} {
		r := synth.New(synth.Config{})
		r.Register(forGood)
		r.Dial("", true).Reject("503 Service Unavailable", "", "Retry-After: 20")
		r.Wait(wait - beforeDialling)
		r.Speak().HangUp()
		inputOf("12.2", r).want(t, verdict)
	}
}

func registersAgainAfter(wait time.Duration) func(*synth.Run) {
	return func(r *synth.Run) {
		r.Respond(r.Open(), "500 Server Internal Error", "", "Retry-After: 30")
		r.Wait(wait)
		r.Register(forGood)
	}
}

func publishesAgainAfter(wait time.Duration) func(*synth.Run) {
	return func(r *synth.Run) {
		r.Register(forGood)
		r.Publish()
		r.Find("<200 PUBLISH").Replace(`200 OK((?s).+)SIP-ETag: e1`, "503 Service Unavailable${1}Retry-After: 7200")
		r.Wait(wait)
		r.Publish()
	}
}

func TestOnlyARequestWithinRetryAfterWarns(t *testing.T) {
	elsewhere := func(r *synth.Run) {
		registersAgainAfter(time.Second)(r)
		for _, m := range r.Messages[:2] {
			m.Path.Network = netip.MustParseAddrPort("192.0.2.2:5060")
		}
	}
	for name, c := range map[string]struct {
		build    func(*synth.Run)
		warnings int
	}{
		"an early REGISTER, and not its answer to the 401": {registersAgainAfter(29 * time.Second), 1},
		"a REGISTER in time":             {registersAgainAfter(30 * time.Second), 0},
		"a PUBLISH in time":              {publishesAgainAfter(2 * time.Hour), 0},
		"at once through another P-CSCF": {elsewhere, 0},
	} {
		r := synth.New(synth.Config{})
		c.build(r)
		got := inputOf("", r).judge(t)
		if early := slices.DeleteFunc(findings(got), func(f report.Finding) bool { return f.Rule != "retry-after.early" }); len(early) != c.warnings {
			t.Errorf("%s: want %d warnings, got:\n%s", name, c.warnings, text(got))
		}
	}
}

func TestAWrongResponseIsReportedOnce(t *testing.T) {
	r := synth.Case("12.13", synth.Config{})
	changeStatus(r, ">200 BYE", "481 Call/Transaction Does Not Exist")
	if got := inputOf("12.13", r).want(t, report.Fail, "step.wrong-response"); len(findings(got)) != 1 {
		t.Errorf("got:\n%s", text(got))
	}
}
